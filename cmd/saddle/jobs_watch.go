package main

import (
	"fmt"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

func (f *jobsFlags) watchCommand() *cobra.Command {
	return f.watching(&cobra.Command{
		Short: "Show a job's progress, past and live, and its result",
		Long: `Show a job as "saddle solve" would, with the same exit codes. Ctrl-C leaves the job running.
With --json, line N (from 0) is the event at position N, and a restart is a line with the field "restarted".`,
		Example: "  saddle jobs watch ID\n  saddle jobs watch ID --quiet --out answer.json\n  saddle jobs watch ID --json --from-position 40",
	}, (*watch).followJob)
}

func (w *watch) followJob(command *cobra.Command, client *saddle.Client) error {
	var job *pb.Job
	for event, err := range client.WatchJob(command.Context(), &pb.WatchJobRequest{Id: w.id, FromPosition: w.from, SkipProgress: w.skipsProgress()}) {
		switch job = event.GetFinished(); {
		case err != nil:
		case event.GetRestarted() != nil:
			w.history, err = report.History{}, w.printRestart(command, event)
		case event.GetEvent() != nil:
			err = w.show(event.GetEvent())
		}
		if err != nil {
			return err
		}
	}
	if err := wire.JobFault(job); err != nil {
		return err
	}
	return w.conclude(w.id, job.Status)
}

func (w *watch) printRestart(command *cobra.Command, event *pb.WatchJobResponse) (err error) {
	switch restarted := event.GetRestarted(); {
	case w.quiet:
	case w.json:
		err = report.WriteJSON(command.OutOrStdout(), event)
	default:
		_, err = fmt.Fprintf(command.OutOrStdout(), "\nThe job starts again, as attempt %d. %s\n", restarted.Attempt, report.Printable(restarted.Reason))
	}
	return err
}
