package service

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"time"

	"github.com/saddle/saddle/internal/limit"
	"github.com/saddle/saddle/service/internal/jobs"
)

// Limits bounds what requests may cost; a zero field is no limit. Its fields are the sizes
// MessageBytes, UploadBytes, FactorBytes and MemoryBytes; the counts Variables, Rows, Nonzeros,
// Depth, Solves, Queue, Rate and Jobs; and the durations SolveTime and ClientTimeout.
// docs/operating.md explains each beside its flag.
type Limits = limit.Limits

// Config describes a server. Start from DefaultConfig: the zero value has no limits.
type Config struct {
	Limits Limits
	// Jobs, once it names a store, turns on saddle.v1.JobService.
	Jobs JobConfig
	// TLS, if set, encrypts every connection. With ClientAuth set to
	// tls.RequireAndVerifyClientCert it authenticates callers too.
	TLS *tls.Config
	// Tokens, if there are any, are the bearer tokens of which each call must bring one.
	Tokens []string
	// AllowUnauthenticated lets a server that authenticates nobody listen beyond loopback.
	AllowUnauthenticated bool
	// Grace is how long running solves may go on once the server is told to stop.
	Grace time.Duration
	// Logger, if set, gets a record of each call.
	Logger *slog.Logger
	// Version is what GetCapabilities reports.
	Version string
}

// DefaultConfig returns the defaults of `saddle serve`, without a logger.
func DefaultConfig() Config {
	return Config{Limits: limit.Default(), Jobs: jobs.DefaultConfig(), Grace: 25 * time.Second}
}

func (c Config) validate() error {
	const shortestToken = 16
	for i, token := range c.Tokens {
		if len(token) < shortestToken || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return fmt.Errorf("token %d is not valid; give at least %d printable ASCII characters and no space, such as the output of `openssl rand -hex 16`", i+1, shortestToken)
		}
	}
	if c.Grace < 0 {
		return errors.New("--grace is negative; give 0 to stop at once")
	}
	return c.Limits.Validate()
}

// checkExposure refuses an address that strangers could reach, unless that is meant.
func (c Config) checkExposure(address net.Addr) error {
	authenticates := len(c.Tokens) > 0 || c.TLS != nil && c.TLS.ClientAuth == tls.RequireAndVerifyClientCert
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
