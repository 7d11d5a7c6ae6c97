package main

import (
	"context"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

type solvesFlags struct{ remote }

func newSolvesCommand() *cobra.Command {
	f := &solvesFlags{newRemote("solve")}
	return f.group(&cobra.Command{
		Use:   "solves",
		Short: "List, watch and stop the solves on a server",
		Long:  "A server knows its waiting, running and recently ended solves. You see your own, or with an operator's token everyone's.",
		Example: `  saddle solves list --state running
  saddle solves watch ID
  saddle solves stop ID`,
	}, f.listCommand(), f.watchCommand(), f.stopCommand())
}

func (f *solvesFlags) stopCommand() *cobra.Command {
	command := f.forEach("stop", "End solves with their best point so far", func(ctx context.Context, client *saddle.Client, id string) (string, error) {
		solve, err := client.StopSolve(ctx, id)
		switch {
		case solve.GetFinishTime() == nil:
			return "stopping", err
		case solve.State == pb.SolveState_SOLVE_STATE_CANCELLED:
			return "stopped", err
		default:
			return "had already " + wire.Word(solve.State), err
		}
	})
	command.SuggestFor = []string{"cancel"}
	return command
}
