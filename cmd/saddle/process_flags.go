package main

import (
	"time"

	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/service"
)

// natsVariable holds the URLs of a cluster, for those with a password that a flag would show to every user of the machine.
const natsVariable = "SADDLE_NATS_URL"

func addLimitFlags(flags *pflag.FlagSet, limits *service.Limits) {
	for _, entry := range (*limit.Limits)(limits).List() {
		help := "limit on the " + entry.Help
		switch value := entry.Value.(type) {
		case *int:
			flags.IntVar(value, entry.Flag, *value, help)
		case *time.Duration:
			flags.DurationVar(value, entry.Flag, *value, help)
		case *limit.Bytes:
			flags.Var(value, entry.Flag, help)
		}
	}
}

// addJobFlags declares the flags of `saddle serve` that concern jobs.
func addJobFlags(flags *pflag.FlagSet, jobs *service.JobConfig) {
	flags.StringVar(&jobs.Data, "data", "", "`folder` to keep jobs in, with nothing else to set up")
	addWorkerFlags(flags, jobs)
	flags.DurationVar(&jobs.Lease, "job-lease", jobs.Lease, "how long a worker may be silent before its job goes to another")
	flags.IntVar(&jobs.Attempts, "job-attempts", jobs.Attempts, "workers that a job may lose before it fails")
	flags.DurationVar(&jobs.Retention, "job-retention", jobs.Retention, "how long a finished job is kept; 0 is for good")
}

func addWorkerFlags(flags *pflag.FlagSet, jobs *service.JobConfig) {
	flags.StringVar(&jobs.NATS, "nats", "", "`URLs` of the NATS cluster that keeps the jobs, between commas (default $"+natsVariable+")")
	flags.StringVar(&jobs.NATSCreds, "nats-creds", "", "NATS credentials `file`")
	flags.StringVar(&jobs.NATSCA, "nats-ca", "", "PEM `file` of the authorities that sign NATS's certificates; turns on TLS")
	flags.StringVar(&jobs.NATSCert, "nats-cert", "", "PEM `file` of the certificate to show NATS")
	flags.StringVar(&jobs.NATSKey, "nats-key", "", "PEM `file` of its private key")
	flags.IntVar(&jobs.NATSReplicas, "nats-replicas", 0, "`copies` that a new store keeps (default 3 in a cluster, otherwise 1)")
	flags.IntVar(&jobs.Slots, "job-slots", jobs.Slots, "jobs that this process runs at once")
}
