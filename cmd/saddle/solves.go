package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

type solvesFlags struct{ remote }

func newSolvesCommand() *cobra.Command {
	f := &solvesFlags{newRemote("solve")}
	command := &cobra.Command{
		Use:   "solves",
		Short: "List, watch and stop the solves on a server",
		Long:  "A server knows its waiting, running and recently ended solves. You see your own, or with an operator's token everyone's.",
		Example: `  saddle solves list --state running
  saddle solves watch ID
  saddle solves stop ID`,
		Args: unknownCommand,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	f.server.AddFlags(command.PersistentFlags())
	command.AddCommand(f.listCommand(), f.watchCommand(), f.stopCommand())
	return command
}

func (f *solvesFlags) stopCommand() *cobra.Command {
	return f.forEach("stop", "End solves with their best point so far", func(ctx context.Context, client *saddle.Client, id string) (string, error) {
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
}

func (f *solvesFlags) listCommand() *cobra.Command {
	const valid = "waiting, running, completed, failed or cancelled"
	var list listFlags
	command := &cobra.Command{Use: "list", Short: "List solves, newest first", Example: "  saddle solves list --state waiting,running", Args: flagsOnly}
	command.RunE = f.withClient(func(command *cobra.Command, client *saddle.Client, _ []string) error {
		states := make([]pb.SolveState, len(list.states))
		for i, word := range list.states {
			if states[i] = wire.Enum[pb.SolveState](word); states[i] == pb.SolveState_SOLVE_STATE_UNSPECIFIED {
				return fmt.Errorf("--state: %q is not valid; give %s", word, valid)
			}
		}
		solves, err := firstOf(client.ListSolves(command.Context(), states...), list.most)
		if err != nil {
			return err
		}
		if !list.json {
			return printSolves(command.OutOrStdout(), solves)
		}
		for _, solve := range solves {
			err = cmp.Or(err, report.WriteJSON(command.OutOrStdout(), solve))
		}
		return err
	})
	list.addListFlags(command.Flags(), f.noun, valid)
	return command
}

func printSolves(w io.Writer, solves []*pb.SolveInfo) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ID\tSUBMITTED\tCALLER\tSTATE\tITERATIONS\tNAME\tOUTCOME")
	for _, solve := range solves {
		outcome := solve.Message
		if solve.Status != pb.Status_STATUS_UNSPECIFIED {
			outcome = fmt.Sprintf("%s, objective %.10g", report.StatusWords(solve.Status), solve.Objective)
		} else if outcome == "" && solve.Variables > 0 {
			outcome = fmt.Sprintf("so far, objective %.10g and residual %.1e", solve.Objective, solve.ResidualNorm)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%s\t%s\n", solve.Id, solve.SubmitTime.AsTime().Local().Format(time.DateTime), solve.Caller,
			wire.Word(solve.State), solve.Iterations, report.Printable(cmp.Or(solve.Name, "-")), report.Printable(cmp.Or(outcome, "-")))
	}
	return table.Flush()
}
