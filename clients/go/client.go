package saddle

import (
	"context"
	"crypto/tls"
	"fmt"
	"regexp"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// Client calls one server. It is safe for concurrent use.
type Client struct {
	conn   *grpc.ClientConn
	solver pb.SolverServiceClient
}

// Option sets how a Client connects.
type Option func(*dialing)

type dialing struct {
	transport credentials.TransportCredentials
	token     string
}

// WithToken sends a bearer token with every call; "" sends none.
// Without WithTLS, anyone on the network path can read it.
func WithToken(token string) Option { return func(d *dialing) { d.token = token } }

// WithTLS encrypts the connection. An empty config trusts the system's roots; add
// Certificates to it for mutual TLS. A nil config leaves the connection plain.
func WithTLS(config *tls.Config) Option {
	return func(d *dialing) {
		if config != nil {
			d.transport = credentials.NewTLS(config)
		}
	}
}

// notAnAddress matches what gRPC would accept, only to fail at the first call with a baffling lookup.
var notAnAddress = regexp.MustCompile(`(?i)^$|^(https?|grpcs?)://`)

// NewClient returns a client of the server at address, such as "127.0.0.1:50051".
// It connects at the first call, and again whenever it must.
func NewClient(address string, options ...Option) (*Client, error) {
	if notAnAddress.MatchString(address) {
		return nil, fmt.Errorf("saddle: the server's address is %q; give a host and a port, such as 127.0.0.1:50051", address)
	}
	d := dialing{transport: insecure.NewCredentials()}
	for _, option := range options {
		option(&d)
	}
	settings := []grpc.DialOption{
		grpc.WithTransportCredentials(d.transport),
		grpc.WithDisableServiceConfig(),
		// A factorisation can be silent for minutes, so only pings tell a busy server from a lost one.
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: time.Minute, Timeout: 30 * time.Second}),
	}
	if d.token != "" {
		settings = append(settings, grpc.WithPerRPCCredentials(bearer(d.token)))
	}
	conn, err := grpc.NewClient(address, settings...)
	if err != nil {
		return nil, fmt.Errorf("saddle: server address %q: %w", address, err)
	}
	return &Client{conn: conn, solver: pb.NewSolverServiceClient(conn)}, nil
}

// Close ends the connection, and any call still on it.
func (c *Client) Close() error { return c.conn.Close() }

// Capabilities lists the solvers, examples, options and limits that the server has.
func (c *Client) Capabilities(ctx context.Context) (*pb.GetCapabilitiesResponse, error) {
	return c.solver.GetCapabilities(ctx, &pb.GetCapabilitiesRequest{})
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

func (bearer) RequireTransportSecurity() bool { return false }
