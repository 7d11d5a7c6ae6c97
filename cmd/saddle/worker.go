package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/limit"
	"github.com/saddle/saddle/service"
)

// natsVariable holds the URLs of a cluster, for those with a password that a flag would show to every user of the machine.
const natsVariable = "SADDLE_NATS_URL"

func newWorkerCommand() *cobra.Command {
	f := serveFlags{config: service.DefaultConfig()}
	command := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Run the jobs of a NATS cluster on this machine",
		Long: "Run jobs that were submitted to any `saddle serve --nats` of the same cluster, until SIGTERM or Ctrl-C.\n" +
			"It prints \"waiting for jobs\" once it is ready, and logs to standard error. A limit of 0 is no limit.",
		Example: "  saddle worker --nats nats://127.0.0.1:4222\n" +
			"  saddle worker --nats tls://a:4222,tls://b:4222,tls://c:4222 --nats-creds saddle.creds --job-slots 1",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return f.work(command) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	addWorkerFlags(flags, &f.config.Jobs)
	limits := pflag.NewFlagSet("", pflag.ContinueOnError)
	addLimitFlags(limits, &f.config.Limits)
	for _, name := range []string{
		limit.UploadFlag, limit.VariablesFlag, limit.RowsFlag, limit.NonzerosFlag, limit.DepthFlag, limit.FactorFlag, limit.MemoryFlag, limit.SolveTimeFlag,
	} {
		flags.AddFlag(limits.Lookup(name))
	}
	f.addProcessFlags(flags)
	return command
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
	flags.StringVar(&jobs.Credentials, "nats-creds", "", "NATS credentials `file`")
	flags.StringVar(&jobs.CA, "nats-ca", "", "PEM `file` of the authorities that sign NATS's certificates; turns on TLS")
	flags.StringVar(&jobs.Cert, "nats-cert", "", "PEM `file` of the certificate to show NATS")
	flags.StringVar(&jobs.Key, "nats-key", "", "PEM `file` of its private key")
	flags.IntVar(&jobs.Replicas, "nats-replicas", 0, "copies that a new store keeps (default 3 in a cluster, otherwise 1)")
	flags.IntVar(&jobs.Slots, "job-slots", jobs.Slots, "jobs that this process runs at once")
}

func natsFromEnvironment(jobs *service.JobConfig) {
	if jobs.Data == "" {
		jobs.NATS = cmp.Or(jobs.NATS, os.Getenv(natsVariable))
	}
}

func (f *serveFlags) work(command *cobra.Command) (err error) {
	if f.config.Logger, err = newLogger(command.ErrOrStderr(), f.logFormat, f.logLevel); err != nil {
		return err
	}
	natsFromEnvironment(&f.config.Jobs)
	f.config.Limits.Solves = 0 // the slots bound them
	worker, err := service.NewWorker(f.config)
	if err != nil {
		return err
	}
	ctx, stop := f.lifetime(command)
	defer stop()
	closeMetrics, err := f.announce(command, "waiting for jobs", worker.Metrics())
	if err != nil {
		return err
	}
	defer closeMetrics()
	worker.Run(ctx)
	return nil
}
