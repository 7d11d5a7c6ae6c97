package jobs

import (
	"errors"
	"fmt"
	"runtime"
	"time"
)

// Config says where jobs are kept and how they are run. service.JobConfig is its public twin.
type Config struct {
	Data string // the folder of an embedded store
	NATS string // or the URLs of a NATS cluster, between commas

	NATSCreds                 string // a credentials file
	NATSCA, NATSCert, NATSKey string // PEM files for TLS
	NATSReplicas              int    // of a store that does not exist yet; 0 is three in a cluster and otherwise one

	Slots     int           // jobs that this process runs at once; 0 is none
	Lease     time.Duration // how long a worker may be silent before its job goes to another
	Attempts  int           // workers that a job may lose before it fails
	Retention time.Duration // how long a finished job is kept; 0 is for good
}

// DefaultConfig returns the defaults, with no store named.
func DefaultConfig() Config {
	return Config{Slots: runtime.GOMAXPROCS(0), Lease: 20 * time.Second, Attempts: 3, Retention: 7 * 24 * time.Hour}
}

// Enabled reports whether the config names a store.
func (c Config) Enabled() bool { return c.Data != "" || c.NATS != "" }

// flag is the one that names the store.
func (c Config) flag() string {
	if c.Data != "" {
		return "--data"
	}
	return "--nats"
}

// Validate reports the first setting that makes no sense.
func (c Config) Validate() error {
	const mostReplicas = 5 // JetStream's
	switch {
	case c.Data != "" && c.NATS != "":
		return errors.New("--data and --nats are both given; choose the embedded store or a cluster")
	case c.NATS == "" && (c.NATSCreds+c.NATSCA+c.NATSCert+c.NATSKey != "" || c.NATSReplicas != 0):
		return errors.New("a setting for NATS is given, but no cluster; give --nats URL too")
	case !c.Enabled():
		return nil
	case (c.NATSCert == "") != (c.NATSKey == ""):
		return errors.New("a client certificate needs both --nats-cert and --nats-key")
	case c.NATSReplicas < 0 || c.NATSReplicas > mostReplicas:
		return fmt.Errorf("--nats-replicas: %d is not valid; give 1 to %d", c.NATSReplicas, mostReplicas)
	case c.Slots < 0:
		return errors.New("--job-slots is negative; give 0 to run no jobs here")
	case c.Slots == 0 && c.Data != "":
		return errors.New("--job-slots is 0, and no other worker can reach the store of --data; give at least 1")
	case c.Lease < time.Second:
		return fmt.Errorf("--job-lease: %v is too short; give at least 1s", c.Lease)
	case c.Attempts < 1:
		return fmt.Errorf("--job-attempts: %d is not valid; give at least 1", c.Attempts)
	case c.Retention < 0:
		return errors.New("--job-retention is negative; give 0 to keep jobs for good")
	}
	return nil
}
