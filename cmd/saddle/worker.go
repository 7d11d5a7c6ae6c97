package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/service"
)

func newWorkerCommand() *cobra.Command {
	p := process{config: service.DefaultConfig()}
	command := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Run the jobs of a NATS cluster on this machine",
		Long: "Run jobs that were submitted to any `saddle serve --nats` of the same cluster, until SIGTERM or Ctrl-C.\n" +
			"It prints \"waiting for jobs\" once it is ready, and logs to standard error. A limit of 0 is no limit.",
		Example: "  saddle worker --nats nats://127.0.0.1:4222\n" +
			"  saddle worker --nats tls://a:4222,tls://b:4222,tls://c:4222 --nats-creds saddle.creds --job-slots 1",
		Args: flagsOnly,
		RunE: func(command *cobra.Command, _ []string) error { return p.work(command) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	addWorkerFlags(flags, &p.config.Jobs)
	limits := pflag.NewFlagSet("", pflag.ContinueOnError)
	addLimitFlags(limits, &p.config.Limits)
	for _, name := range []string{
		limit.UploadFlag, limit.VariablesFlag, limit.RowsFlag, limit.EntriesFlag, limit.DepthFlag, limit.FactorFlag, limit.MemoryFlag, limit.SolveTimeFlag,
	} {
		flags.AddFlag(limits.Lookup(name))
	}
	p.addFlags(flags)
	return command
}

func (p *process) work(command *cobra.Command) error {
	if err := p.begin(command); err != nil {
		return err
	}
	worker, err := service.NewWorker(p.config)
	if err != nil {
		return err
	}
	ctx, stop := solveContext(command.Context())
	defer stop()
	closeMetrics, err := p.announce(command, "waiting for jobs", worker.Metrics())
	if err != nil {
		return err
	}
	defer closeMetrics()
	worker.Run(ctx)
	return nil
}
