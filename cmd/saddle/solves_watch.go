package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

func (f *solvesFlags) watchCommand() *cobra.Command {
	return f.watching(&cobra.Command{
		Short:   "Show a solve's progress, past and live, and its result",
		Long:    `Show a solve as "saddle solve" does, with the same exit codes. Ctrl-C leaves it running.`,
		Example: "  saddle solves watch ID\n  saddle solves watch ID --quiet --out answer.json",
	}, (*watch).followSolve)
}

func (w *watch) followSolve(command *cobra.Command, client *saddle.Client) error {
	var solve *pb.SolveInfo
	for event, err := range client.WatchSolve(command.Context(), &pb.WatchSolveRequest{Id: w.id, FromPosition: w.from, SkipProgress: w.skipsProgress()}) {
		if solve = event.GetFinished(); event.GetEvent() != nil {
			err = w.show(event.GetEvent())
		}
		if err != nil {
			return err
		}
	}
	if err := wire.SolveFault(solve); err != nil {
		return err
	}
	if solve.PointDropped && w.out != "" {
		return fmt.Errorf("--out: the point of solve %s was too large for the server to keep; watch such a solve before it ends, or submit it as a job", w.id)
	}
	return w.conclude(cmp.Or(solve.Name, w.id), solve.Status)
}
