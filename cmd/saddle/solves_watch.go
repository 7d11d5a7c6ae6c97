package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

func (f *solvesFlags) watchCommand() *cobra.Command {
	var w watchFlags
	command := &cobra.Command{
		Use:               "watch ID",
		Short:             "Show a solve's progress, past and live, and its result",
		Long:              `Show a solve as "saddle solve" does, with the same exit codes. Ctrl-C leaves it running.`,
		Example:           "  saddle solves watch ID\n  saddle solves watch ID --quiet --out answer.json",
		Args:              needs("a solve's id"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              f.withClient(w.watchSolve),
	}
	w.addWatchFlags(command.Flags())
	return command
}

func (w *watchFlags) watchSolve(command *cobra.Command, client *saddle.Client, args []string) error {
	if err := w.check(command, "solve", args); err != nil {
		return err
	}
	id := args[0]
	printer, history := w.printer(command, id), new(report.History)
	var solve *pb.SolveInfo
	for event, err := range client.WatchSolve(command.Context(), &pb.WatchSolveRequest{Id: id, FromPosition: w.from, SkipProgress: w.quiet && w.plot == ""}) {
		if solve = event.GetFinished(); event.GetEvent() != nil {
			history.Record(event.GetEvent())
			err = printer.Event(event.GetEvent())
		}
		if err != nil {
			return err
		}
	}
	if err := wire.SolveFault(solve); err != nil {
		return err
	}
	if solve.PointDropped && w.out != "" {
		return fmt.Errorf("--out: the point of solve %s was too large for the server to keep; watch such a solve before it ends, or submit it as a job", id)
	}
	if err := w.save(cmp.Or(solve.Name, id), []*report.History{history}); err != nil || solve.Status == pb.Status_STATUS_OPTIMAL {
		return err
	}
	return errNotSolved
}
