package integration

import (
	"slices"
	"testing"

	"github.com/saddle/saddle/integration/internal/harness"
)

func TestSolveOnAGuardedServerMatchesALocalSolve(t *testing.T) {
	const token = "a-token-that-is-long-enough"
	own, member := harness.NewSelfSigned(t, "server"), harness.NewSelfSigned(t, "member")
	server := harness.Serve(t, "--tls-cert", own.CertFile, "--tls-key", own.KeyFile, "--tls-client-ca", member.CertFile,
		"--token-file", harness.SecretFile(t, token))
	args := []string{hs71JSON, "--server", server.Address, "--tls-ca", own.CertFile, "--tls-cert", member.CertFile, "--tls-key", member.KeyFile}

	t.Setenv("SADDLE_TOKEN", "")
	wantOutcome(t, harness.Run(t, append([]string{"solve"}, args...)...), 3, "SADDLE_TOKEN")
	wantOutcome(t, harness.Run(t, "solve", hs71JSON, "--server", server.Address), 3, "whether it uses TLS")

	_, local := solveJSON(t, hs71JSON)
	_, byFile := solveJSON(t, append(args, "--token-file", harness.SecretFile(t, token+"\r\n"))...)
	t.Setenv("SADDLE_TOKEN", token)
	_, byVariable := solveJSON(t, args...)
	if !slices.Equal(local.X, byFile.X) || !slices.Equal(local.X, byVariable.X) {
		t.Errorf("x is %v here, and %v and %v on the server", local.X, byFile.X, byVariable.X)
	}
	wantOutcome(t, harness.Run(t, slices.Concat([]string{"solve"}, args, []string{"restart=3"})...), 2, "option restart: it does not apply")
}
