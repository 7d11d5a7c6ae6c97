package integration

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/integration/internal/harness"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

// selfSigned is a certificate for 127.0.0.1 that is its own authority.
type selfSigned struct {
	certFile, keyFile string
	pair              []tls.Certificate
	roots             *x509.CertPool
}

func newSelfSigned(t *testing.T, name string) selfSigned {
	public, private, errKey := ed25519.GenerateKey(nil)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{{127, 0, 0, 1}}, NotAfter: time.Now().Add(time.Hour)}
	cert, errCert := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, errMarshal := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(errKey, errCert, errMarshal); err != nil {
		t.Fatal(err)
	}
	certPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})
	s := selfSigned{
		certFile: secretFile(t, string(certPEM)), keyFile: secretFile(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))),
		pair: []tls.Certificate{{Certificate: [][]byte{cert}, PrivateKey: private}}, roots: x509.NewCertPool(),
	}
	s.roots.AppendCertsFromPEM(certPEM)
	return s
}

func secretFile(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantCode(t *testing.T, who string, server *harness.Server, want codes.Code, options ...saddle.Option) {
	t.Helper()
	if _, err := clientOf(t, server, options...).Result(t.Context(), requestOf(t, hs71Formulas)); status.Code(err) != want {
		t.Errorf("%s gets %v; want %v", who, err, want)
	}
}

func TestServeTakesTokensOverTLS(t *testing.T) {
	const inFile, inEnvironment = "first-secret-0123456789", "second-secret-0123456789"
	t.Setenv("SADDLE_SERVER_TOKENS", inEnvironment)
	own := newSelfSigned(t, "server")
	server := harness.Serve(t, "--tls-cert", own.certFile, "--tls-key", own.keyFile, "--log-level", "debug",
		"--token-file", secretFile(t, "\uFEFF# the team\r\n\r\n"+inFile+" \r\n"))
	encrypted := saddle.WithTLS(&tls.Config{RootCAs: own.roots})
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
	own, member, stranger := newSelfSigned(t, "server"), newSelfSigned(t, "member"), newSelfSigned(t, "stranger")
	server := harness.Serve(t, "--tls-cert", own.certFile, "--tls-key", own.keyFile, "--tls-client-ca", member.certFile)
	wantCode(t, "a member", server, codes.OK, saddle.WithTLS(&tls.Config{RootCAs: own.roots, Certificates: member.pair}))
	wantCode(t, "a stranger", server, codes.Unavailable, saddle.WithTLS(&tls.Config{RootCAs: own.roots, Certificates: stranger.pair}))
	wantCode(t, "no certificate", server, codes.Unavailable, saddle.WithTLS(&tls.Config{RootCAs: own.roots}))
	if log := server.Log(); !strings.Contains(log, "caller=cert-") {
		t.Errorf("the log does not name the caller:\n%s", log)
	}
}

func TestServeRefusesAnUnsafeStart(t *testing.T) {
	for words, args := range map[string][]string{
		"--allow-unauthenticated": {"--listen", "0.0.0.0:0"},
		"holds no token":          {"--token-file", secretFile(t, "# nobody yet\n")},
		"--tls-key":               {"--tls-client-ca", secretFile(t, "")},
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
