package jobs

import (
	"errors"
	"fmt"
	"runtime"
	"time"
)

// Config says where jobs are kept and how they are run.
type Config struct {
	Data string // the folder of an embedded store
	NATS string // or the URLs of a NATS cluster, between commas

	Credentials   string // a NATS credentials file
	CA, Cert, Key string // PEM files for TLS to NATS
	Replicas      int    // of a store that does not exist yet; 0 is three in a cluster and otherwise one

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

func (c Config) validate() error {
	const mostReplicas = 5 // JetStream's
	switch {
	case c.Data != "" && c.NATS != "":
		return errors.New("--data and --nats are both given; choose the embedded store or a cluster")
	case (c.Cert == "") != (c.Key == ""):
		return errors.New("a client certificate needs both --nats-cert and --nats-key")
	case c.Replicas < 0 || c.Replicas > mostReplicas || c.Data != "" && c.Replicas > 1:
		return fmt.Errorf("--nats-replicas: %d is not valid; give 1 to %d, with --nats", c.Replicas, mostReplicas)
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
