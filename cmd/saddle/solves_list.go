package main

import (
	"fmt"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

var solveListing = listing[pb.SolveState, *pb.SolveInfo]{
	states:  "waiting, running, completed, failed or cancelled",
	fetch:   (*saddle.Client).ListSolves,
	heading: "ID\tSUBMITTED\tCALLER\tSTATE\tITERATIONS\tNAME\tOUTCOME",
	row: func(solve *pb.SolveInfo) string {
		message := solve.Message
		if message == "" && solve.Variables > 0 {
			message = fmt.Sprintf("so far, objective %.10g and residual %.1e", solve.Objective, solve.ResidualNorm)
		}
		return fmt.Sprintf("%s\t%s\t%s\t%s\t%d\t%s\t%s", solve.Id, timeCell(solve.SubmitTime), solve.Caller, wire.Word(solve.State), solve.Iterations,
			textCell(solve.Name), outcomeCell(solve.Status, solve.Objective, message))
	},
}

func (f *solvesFlags) listCommand() *cobra.Command {
	return solveListing.command(&f.remote, "List solves, newest first", "  saddle solves list --state waiting,running")
}
