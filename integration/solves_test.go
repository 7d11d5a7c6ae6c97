package integration

import (
	"crypto/tls"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/integration/internal/harness"
)

const callerToken, operatorToken = "caller-0123456789abcdef", "operator-0123456789abcdef"

func TestAnOperatorListsWatchesAndStopsASolve(t *testing.T) {
	server := harness.Serve(t, "--token-file", harness.SecretFile(t, callerToken), "--operator-token-file", harness.SecretFile(t, operatorToken))
	var said strings.Builder
	solve := harness.Command(t, append([]string{"solve", "--server", server.Address, "--token-file", harness.SecretFile(t, callerToken)}, harness.Endless()...)...)
	solve.Stdout = &said
	if err := solve.Start(); err != nil {
		t.Fatal(err)
	}
	t.Setenv("SADDLE_TOKEN", operatorToken)
	solves := func(args ...string) harness.Outcome {
		return harness.Run(t, append([]string{"solves", "--server", server.Address}, args...)...)
	}
	var running struct {
		ID         string
		Iterations int
	}
	for deadline := time.Now().Add(3 * time.Minute); running.Iterations == 0; time.Sleep(20 * time.Millisecond) {
		if listed := solves("list", "--json", "--state", "running"); json.Unmarshal([]byte(listed.Stdout), &running) != nil && time.Now().After(deadline) {
			t.Fatalf("the solve is never listed: %+v", listed)
		}
	}
	wantOutcome(t, solves("stop", running.ID), 0, running.ID+" stopp")
	saved := filepath.Join(t.TempDir(), "best.json")
	watched := solves("watch", running.ID, "--out", saved)
	wantOutcome(t, watched, 1, "an operator stopped the solve")
	if _ = solve.Wait(); strings.Replace(watched.Stdout, running.ID, "P1:100", 1) != said.String() {
		t.Errorf("the watcher is shown\n%s\nand the caller\n%s", watched.Stdout, &said)
	}
	wantOutcome(t, harness.Run(t, "solve", "P1:100", "--quiet", "--warm-start", saved), 0, "Solved")
	wantOutcome(t, solves("list"), 0, "cancelled, objective")
	wantOutcome(t, solves("list", "--state", "queued"), 2, "give waiting, running")
	wantOutcome(t, solves("watch", "nothing"), 2, "there is no solve")
}

func TestHTTPKnowsACallerByCertificateAsGRPCDoes(t *testing.T) {
	own, member := harness.NewSelfSigned(t, "server"), harness.NewSelfSigned(t, "member")
	server := harness.Serve(t, "--tls-cert", own.CertFile, "--tls-key", own.KeyFile, "--tls-client-ca", member.CertFile, "--http-listen", "127.0.0.1:0")
	list := func(certificates []tls.Certificate) (string, error) {
		transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: own.Roots, Certificates: certificates}, ForceAttemptHTTP2: true}
		defer transport.CloseIdleConnections()
		response, err := (&http.Client{Transport: transport}).Get(server.Page + "v1/solves")
		if err != nil {
			return "", err
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		return string(body), err
	}
	wantCode(t, "a member", server, codes.OK, saddle.WithTLS(&tls.Config{RootCAs: own.Roots, Certificates: member.Pair}))
	if body, err := list(member.Pair); !strings.Contains(body, `"caller":"cert-`) {
		t.Errorf("a member gets %s, %v", body, err)
	}
	if body, err := list(nil); err == nil {
		t.Errorf("a stranger gets %s", body)
	}
}

func TestTheHealthProbeNeedsNoToken(t *testing.T) {
	needGrpcurl(t)
	server := harness.Serve(t, "--token-file", harness.SecretFile(t, callerToken))
	wantOutcome(t, harness.Finish(t, exec.CommandContext(t.Context(), "grpcurl", "-plaintext", server.Address, "grpc.health.v1.Health/Check")), 0, `"SERVING"`)
}

func TestEveryCurlExampleInTheDocsRuns(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("curl is not on PATH")
	}
	server := harness.Serve(t, "--http-listen", "127.0.0.1:0")
	page, err := os.ReadFile(filepath.Join(harness.Root(), "docs", "watching.md"))
	if err != nil {
		t.Fatal(err)
	}
	commands := regexp.MustCompile(`(?m)^curl .*`).FindAllString(string(page), -1)
	for _, command := range commands {
		const documented = "http://127.0.0.1:8080/"
		if !strings.Contains(command, documented) {
			t.Fatalf("an example must call %s, so that it can be pointed at the test's server:\n%s", documented, command)
		}
		command = strings.Replace(command, documented, server.Page, 1) + " --noproxy '*'"
		wantOutcome(t, harness.Finish(t, exec.CommandContext(t.Context(), "sh", "-c", command)), 0, `"STATUS_OPTIMAL"`)
	}
	if len(commands) == 0 {
		t.Error("no example was found")
	}
}
