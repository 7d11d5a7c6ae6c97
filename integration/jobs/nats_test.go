//go:build unix

package jobs

import (
	"crypto/tls"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/fleet"
	"github.com/saddle/saddle/integration/internal/harness"
)

// credentials returns the file of a new user of an account.
func credentials(t *testing.T, account nkeys.KeyPair) string {
	user := must(nkeys.CreateUser())
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	return harness.SecretFile(t, string(must(jwt.FormatUserConfig(token, must(user.Seed())))))
}

// startGuardedNATS runs a node that wants TLS, the member's certificate, and a user of the account.
func startGuardedNATS(t *testing.T, own, member harness.SelfSigned, account nkeys.KeyPair) (url string) {
	operator, system, accounts := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), new(server.MemAccResolver)
	ours := jwt.NewAccountClaims(must(account.PublicKey()))
	ours.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: jwt.NoLimit, Streams: jwt.NoLimit, Consumer: jwt.NoLimit, MaxAckPending: jwt.NoLimit}
	for _, claims := range []*jwt.AccountClaims{ours, jwt.NewAccountClaims(must(system.PublicKey()))} {
		must(0, accounts.Store(claims.Subject, must(claims.Encode(operator))))
	}
	trusted := must(jwt.DecodeOperatorClaims(must(jwt.NewOperatorClaims(must(operator.PublicKey())).Encode(operator))))
	node := must(server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(),
		TrustedOperators: []*jwt.OperatorClaims{trusted}, AccountResolver: accounts, SystemAccount: must(system.PublicKey()),
		TLSConfig: &tls.Config{Certificates: own.Pair, ClientCAs: member.Roots, ClientAuth: tls.RequireAndVerifyClientCert},
		TLSVerify: true, TLSTimeout: patience.Seconds(), AuthTimeout: patience.Seconds(),
	}))
	node.Start()
	t.Cleanup(node.Shutdown)
	if !node.ReadyForConnections(patience) {
		t.Fatal("NATS did not start")
	}
	return node.ClientURL()
}

func TestJobsRunOnNATSBehindTLSAndCredentials(t *testing.T) {
	own, member, stranger := harness.NewSelfSigned(t, "nats"), harness.NewSelfSigned(t, "member"), harness.NewSelfSigned(t, "stranger")
	account := must(nkeys.CreateAccount())
	url := startGuardedNATS(t, own, member, account)
	ca, creds := []string{"--nats-ca", own.CertFile}, []string{"--nats-creds", credentials(t, account)}
	cert := []string{"--nats-cert", member.CertFile, "--nats-key", member.KeyFile}
	all := slices.Concat(ca, cert, creds)

	_, client := startServer(t, append([]string{"--nats", url, "--job-slots", "0"}, all...)...)
	start(t, fleet.Worker(harness.Binary(t), t.TempDir(), url, all...))
	ctx, problem := patient(t), split{10_000, 1} // which goes through the object store
	id := must(client.SubmitJob(ctx, &pb.SubmitJobRequest{Solve: problem.request()})).Id
	if err := problem.check(must(client.JobResult(ctx, id))); err != nil {
		t.Error(err)
	}

	for fault, c := range map[string]struct {
		args  []string
		words string
	}{
		"no authority":            {slices.Concat(cert, creds), "give --nats-ca"},
		"no certificate":          {slices.Concat(ca, creds), "--nats-cert"},
		"a stranger's":            {slices.Concat(ca, creds, []string{"--nats-cert", stranger.CertFile, "--nats-key", stranger.KeyFile}), "--nats-cert"},
		"another's key":           {slices.Concat(all, []string{"--nats-key", stranger.KeyFile}), "--nats-cert and --nats-key: "},
		"no credentials":          {slices.Concat(ca, cert), "give --nats-creds"},
		"another account's":       {slices.Concat(all, []string{"--nats-creds", credentials(t, must(nkeys.CreateAccount()))}), "give --nats-creds"},
		"absent credentials":      {slices.Concat(all, []string{"--nats-creds", "absent.creds"}), "--nats-creds: open absent.creds"},
		"a key for credentials":   {slices.Concat(all, []string{"--nats-creds", member.KeyFile}), "--nats-creds: "},
		"a key for the authority": {slices.Concat(all, []string{"--nats-ca", member.KeyFile}), "--nats-ca: "},
	} {
		got := harness.Run(t, append([]string{"worker", "--nats", url}, c.args...)...)
		if got.Code != 2 || !strings.Contains(got.Stderr, c.words) {
			t.Errorf("with %s: %+v; want %q", fault, got, c.words)
		}
	}
}
