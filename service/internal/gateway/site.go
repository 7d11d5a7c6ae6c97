package gateway

import (
	"crypto/tls"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Site is the server as a browser knows it. Any page that a user has open can
// make their browser call a server on loopback, which may ask for no token.
type Site struct {
	Names []string    // besides localhost and IP addresses
	TLS   *tls.Config // if set, the names in its certificates too
	Log   *slog.Logger
}

// Guard refuses a request that another site's page may have made, and passes the rest to next.
func (s Site) Guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("Cache-Control", "no-store")
		if err := s.check(r); err != nil {
			s.Log.WarnContext(r.Context(), "refused a request", "peer.address", r.RemoteAddr, "error", status.Convert(err).Message())
			refuse(w, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (s Site) check(r *http.Request) error {
	// Another site can point a name of its own at this address, and so be the same origin.
	if name := (&url.URL{Host: r.Host}).Hostname(); !s.answersTo(strings.TrimSuffix(name, ".")) {
		return status.Errorf(codes.PermissionDenied, "this server does not answer to the name %.100q; use its IP address, or start it with that name as --http-host", name)
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		if _, host, _ := strings.Cut(origin, "://"); !strings.EqualFold(host, r.Host) {
			return status.Errorf(codes.PermissionDenied, "the request comes from a page of %.100q; only this server's own page may call it", origin)
		}
	}
	// An image or a script is fetched with no Origin. A link may lead to the page, which holds no data.
	if from := r.Header.Get("Sec-Fetch-Site"); (from == "cross-site" || from == "same-site") && r.URL.Path != "/" {
		return status.Error(codes.PermissionDenied, "the request comes from another site's page; only this server's own page may call it")
	}
	return nil
}

func (s Site) answersTo(name string) bool {
	_, notAnAddress := netip.ParseAddr(name)
	isName := func(own string) bool { return strings.EqualFold(own, name) }
	certifies := func(c tls.Certificate) bool { return c.Leaf != nil && c.Leaf.VerifyHostname(name) == nil }
	return notAnAddress == nil || isName("localhost") || slices.ContainsFunc(s.Names, isName) ||
		s.TLS != nil && slices.ContainsFunc(s.TLS.Certificates, certifies)
}
