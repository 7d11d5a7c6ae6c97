package harness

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
	"testing"
	"time"
)

// SelfSigned is a certificate for 127.0.0.1 that is its own authority.
type SelfSigned struct {
	CertFile, KeyFile string
	Pair              []tls.Certificate
	Roots             *x509.CertPool
}

// NewSelfSigned makes one, with files that last as long as the test.
func NewSelfSigned(t *testing.T, name string) SelfSigned {
	public, private, errKey := ed25519.GenerateKey(nil)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{{127, 0, 0, 1}}, NotAfter: time.Now().Add(24 * time.Hour)}
	cert, errCert := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, errMarshal := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(errKey, errCert, errMarshal); err != nil {
		t.Fatal(err)
	}
	certPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})
	s := SelfSigned{
		CertFile: SecretFile(t, string(certPEM)), KeyFile: SecretFile(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))),
		Pair: []tls.Certificate{{Certificate: [][]byte{cert}, PrivateKey: private}}, Roots: x509.NewCertPool(),
	}
	s.Roots.AppendCertsFromPEM(certPEM)
	return s
}

// SecretFile returns the path of a new file with this content.
func SecretFile(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
