package service

import (
	"cmp"
	"log/slog"
	"math"
	"net"
	"net/http"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	_ "google.golang.org/grpc/encoding/gzip" // lets clients compress their calls
	"google.golang.org/grpc/keepalive"

	"github.com/saddle/saddle/service/internal/gateway"
	"github.com/saddle/saddle/service/internal/page"
)

// What either transport allows a stranger, before any call is known.
const (
	headerBytes   = 64 << 10
	handshakeTime = 20 * time.Second
)

func (s *Server) transportOptions() []grpc.ServerOption {
	options := []grpc.ServerOption{
		grpc.MaxRecvMsgSize(transportCeiling(s.limits)),
		grpc.MaxConcurrentStreams(16 << 10), // on one connection; far above any queue, so that refusals are ours
		grpc.MaxHeaderListSize(headerBytes),
		grpc.ConnectionTimeout(handshakeTime),
		// Pings find a peer that has vanished without closing its connection.
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: 30 * time.Second, Timeout: s.pingTimeout()}),
		// By default grpc-go hangs up on a client that pings more often than every five minutes.
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: 5 * time.Second, PermitWithoutStream: true}),
	}
	if s.config.TLS != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(s.config.TLS)))
	}
	return options
}

// pingTimeout gives a ping as long as any other wait for a client. One that is
// suspended, or is in a callback on its only thread, answers neither.
func (s *Server) pingTimeout() time.Duration {
	const (
		shortest = 20 * time.Second                 // gRPC's default
		longest  = math.MaxInt32 * time.Millisecond // that TCP_USER_TIMEOUT, which gRPC sets to it, can hold
	)
	return min(max(cmp.Or(s.limits.ClientTimeout, longest), shortest), longest)
}

func (s *Server) newHTTPServer() *http.Server {
	const idleTime = 5 * time.Minute
	routes := http.NewServeMux()
	routes.Handle("/", page.Handler())
	routes.Handle("/v1/", s.gateway.Handler())
	site := gateway.Site{Names: s.config.HTTPHosts, TLS: s.config.TLS, Log: s.log}
	return &http.Server{
		Handler: site.Guard(routes), TLSConfig: s.config.TLS.Clone(), ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelDebug),
		MaxHeaderBytes: headerBytes, ReadHeaderTimeout: handshakeTime, IdleTimeout: idleTime,
		ReadTimeout: s.limits.ClientTimeout, WriteTimeout: s.limits.ClientTimeout, // the gateway renews that for each line
	}
}

func (s *Server) serveHTTP(listener net.Listener) error {
	s.log.Info("listening for HTTP", "address", listener.Addr().String())
	if s.config.TLS != nil {
		return s.http.ServeTLS(listener, "", "")
	}
	return s.http.Serve(listener)
}
