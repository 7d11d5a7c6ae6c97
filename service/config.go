package service

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/service/internal/jobs"
)

// Config describes a server or a worker. Start from DefaultConfig: the zero value has no limits.
type Config struct {
	// Limits bounds what requests may cost.
	Limits Limits
	// Jobs, once it names a store, turns on saddle.v1.JobService.
	Jobs JobConfig
	// TLS, if set, encrypts every connection. With ClientAuth set to
	// tls.RequireAndVerifyClientCert it authenticates callers too.
	TLS *tls.Config
	// Tokens, if there are any, are the bearer tokens of which each call must bring one.
	Tokens []string
	// OperatorTokens are further tokens, whose callers may list, watch and stop every caller's solves.
	OperatorTokens []string
	// HTTPHosts are the names by which browsers may reach the server, besides localhost, IP addresses and those in its certificate.
	HTTPHosts []string
	// AllowUnauthenticated lets a server that authenticates nobody listen beyond loopback.
	AllowUnauthenticated bool
	// Grace is how long running solves may go on once the server is told to stop.
	Grace time.Duration
	// Logger, if set, gets a record of each call.
	Logger *slog.Logger
	// Version is what GetCapabilities reports.
	Version string
}

// JobConfig says where jobs are kept and how they are run. Set Data or NATS, but not both.
// docs/jobs.md explains each field under its flag.
type JobConfig struct {
	Data string // --data: the folder of an embedded store
	NATS string // --nats: the URLs of a NATS cluster, between commas

	NATSCreds    string // --nats-creds: a credentials file
	NATSCA       string // --nats-ca: a PEM file of the authorities to trust
	NATSCert     string // --nats-cert: a PEM file of the certificate to show
	NATSKey      string // --nats-key: a PEM file of its private key
	NATSReplicas int    // --nats-replicas: copies that a new store keeps; 0 is three in a cluster and otherwise one

	Slots     int           // --job-slots: jobs that this process runs at once; 0 is none
	Lease     time.Duration // --job-lease: how long a worker may be silent before its job goes to another
	Attempts  int           // --job-attempts: workers that a job may lose before it fails
	Retention time.Duration // --job-retention: how long a finished job is kept; 0 is for good
}

// DefaultConfig returns the defaults of `saddle serve`, without a logger.
func DefaultConfig() Config {
	return Config{Limits: Limits(limit.Default()), Jobs: JobConfig(jobs.DefaultConfig()), Grace: 25 * time.Second}
}

func (c Config) validate() error {
	const shortestToken = 16
	for i, token := range slices.Concat(c.Tokens, c.OperatorTokens) {
		if len(token) < shortestToken || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return fmt.Errorf("token %d is not valid; give at least %d printable ASCII characters and no space, such as the output of `openssl rand -hex 16`", i+1, shortestToken)
		}
	}
	for _, host := range c.HTTPHosts {
		if host == "" || strings.ContainsAny(host, ":/* ") {
			return fmt.Errorf("--http-host: %q is not valid; give a name alone, such as solver.example.com", host)
		}
	}
	if c.Grace < 0 {
		return errors.New("--grace is negative; give 0 to stop at once")
	}
	return cmp.Or(limit.Limits(c.Limits).Validate(), jobs.Config(c.Jobs).Validate())
}

// checkExposure refuses an address that strangers could reach, unless that is meant.
func (c Config) checkExposure(address net.Addr) error {
	authenticates := len(c.Tokens)+len(c.OperatorTokens) > 0 || c.TLS != nil && c.TLS.ClientAuth == tls.RequireAndVerifyClientCert
	if isLocal(address) || authenticates || c.AllowUnauthenticated {
		return nil
	}
	return fmt.Errorf("%s is not a loopback address, and the server authenticates nobody; "+
		"give --token-file or --tls-client-ca, or else --allow-unauthenticated", address)
}

func isLocal(address net.Addr) bool {
	tcp, ok := address.(*net.TCPAddr)
	return !ok || tcp.IP.IsLoopback()
}
