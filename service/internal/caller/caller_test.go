package caller

import (
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net/url"
	"testing"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
)

// Jobs are stored under these names, so a change would hide them from their owners.
// Each digest is that of `printf TEXT | sha256sum`.
func TestIdentitiesNeverChange(t *testing.T) {
	const token = "0123456789abcdef"
	leaf := &x509.Certificate{
		Subject: pkix.Name{CommonName: "ada", Organization: []string{"Team"}}, DNSNames: []string{"a.test", "b.test"},
		EmailAddresses: []string{"ada@a.test"}, URIs: []*url.URL{{Scheme: "spiffe", Host: "a.test", Path: "/ada"}},
	}
	ctx := peer.NewContext(t.Context(), &peer.Peer{AuthInfo: credentials.TLSInfo{State: tls.ConnectionState{VerifiedChains: [][]*x509.Certificate{{leaf}}}}})
	ctx = metadata.NewIncomingContext(ctx, metadata.Pairs("authorization", "Bearer "+token))
	for want, tokens := range map[string][]string{
		"token-9f9f5111f7b27a781f1f1ddd": {token}, // of the token
		"cert-134a44e02938a5669dd9be43":  nil,     // of "CN=ada,O=Team [a.test b.test] [ada@a.test] [spiffe://a.test/ada]"
	} {
		known, err := Authenticator(tokens, nil)(ctx)
		if err != nil || Identity(known) != want {
			t.Errorf("the caller is %v, %v; want %s", known, err, want)
		}
	}
}
