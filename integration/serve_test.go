package integration

import (
	"crypto/tls"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/integration/internal/harness"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

func wantCode(t *testing.T, who string, server *harness.Server, want codes.Code, options ...saddle.Option) {
	t.Helper()
	if _, err := clientOf(t, server, options...).Result(t.Context(), requestOf(t, hs71Formulas)); status.Code(err) != want {
		t.Errorf("%s gets %v; want %v", who, err, want)
	}
}

func TestServeTakesTokensOverTLS(t *testing.T) {
	const inFile, inEnvironment = "first-secret-0123456789", "second-secret-0123456789"
	t.Setenv("SADDLE_SERVER_TOKENS", inEnvironment)
	own := harness.NewSelfSigned(t, "server")
	server := harness.Serve(t, "--tls-cert", own.CertFile, "--tls-key", own.KeyFile, "--log-level", "debug",
		"--token-file", harness.SecretFile(t, "\uFEFF# the team\r\n\r\n"+inFile+" \r\n"))
	encrypted := saddle.WithTLS(&tls.Config{RootCAs: own.Roots})
	wantCode(t, "the file's token", server, codes.OK, encrypted, saddle.WithToken(inFile))
	wantCode(t, "the environment's token", server, codes.OK, encrypted, saddle.WithToken(inEnvironment))
	wantCode(t, "a wrong token", server, codes.Unauthenticated, encrypted, saddle.WithToken("third-secret-0123456789"))
	wantCode(t, "no token", server, codes.Unauthenticated, encrypted)
	wantCode(t, "a plain connection", server, codes.Unavailable, saddle.WithToken(inFile))
	if log := server.Log(); strings.Contains(log, "secret") || !strings.Contains(log, "caller=token-") {
		t.Errorf("the log should name callers, and no token:\n%s", log)
	}
}

func TestServeTakesMutualTLS(t *testing.T) {
	own, member, stranger := harness.NewSelfSigned(t, "server"), harness.NewSelfSigned(t, "member"), harness.NewSelfSigned(t, "stranger")
	server := harness.Serve(t, "--tls-cert", own.CertFile, "--tls-key", own.KeyFile, "--tls-client-ca", member.CertFile)
	wantCode(t, "a member", server, codes.OK, saddle.WithTLS(&tls.Config{RootCAs: own.Roots, Certificates: member.Pair}))
	wantCode(t, "a stranger", server, codes.Unavailable, saddle.WithTLS(&tls.Config{RootCAs: own.Roots, Certificates: stranger.Pair}))
	wantCode(t, "no certificate", server, codes.Unavailable, saddle.WithTLS(&tls.Config{RootCAs: own.Roots}))
	if log := server.Log(); !strings.Contains(log, "caller=cert-") {
		t.Errorf("the log does not name the caller:\n%s", log)
	}
}

func TestServeRefusesAnUnsafeStart(t *testing.T) {
	for words, args := range map[string][]string{
		"--allow-unauthenticated": {"--listen", "0.0.0.0:0"},
		"no HTTP port":            {"--http-host", "solver.test"},
		"holds no token":          {"--token-file", harness.SecretFile(t, "# nobody yet\n")},
		"--tls-key":               {"--tls-client-ca", harness.SecretFile(t, "")},
		"--max-solves":            {"--max-solves", "-1"},
		"512MiB":                  {"--max-memory", "plenty"},
	} {
		outcome := harness.Run(t, append([]string{"serve", "--listen", "127.0.0.1:0", "--until-stdin-closes"}, args...)...)
		if outcome.Code == 0 || !strings.Contains(outcome.Stderr, words) {
			t.Errorf("%v exits with %d and %q; want a refusal with %q", args, outcome.Code, outcome.Stderr, words)
		}
	}
}

func TestServeCanEndWithItsParent(t *testing.T) {
	outcome := harness.Run(t, "serve", "--listen", "127.0.0.1:0", "--until-stdin-closes")
	if outcome.Code != 0 || !strings.HasPrefix(outcome.Stdout, "listening on 127.0.0.1:") {
		t.Errorf("got %+v", outcome)
	}
}

func TestSIGTERMLetsARunningSolveFinish(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no SIGTERM")
	}
	server := harness.Serve(t)
	terminate := func(interior.Started) {
		if err := server.Command.Process.Signal(syscall.SIGTERM); err != nil {
			t.Fatal(err)
		}
		for {
			if _, err := clientOf(t, server).Capabilities(t.Context()); status.Code(err) == codes.Unavailable {
				return
			}
		}
	}
	result, err := clientOf(t, server).Solve(t.Context(), hs71ByHand{}, interior.DefaultOptions(), interior.Observer{Started: terminate})
	if err != nil || result.Status != newton.Optimal {
		t.Errorf("the solve ends with %v, %v", result.Status, err)
	}
	if err := server.Command.Wait(); err != nil {
		t.Errorf("the server ends with %v:\n%s", err, server.Log())
	}
}
