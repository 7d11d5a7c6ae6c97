package main

import (
	"math"
	"strings"
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

func TestAListedSolveShowsOnlyTheNumbersThatItHas(t *testing.T) {
	for want, solve := range map[string]*pb.SolveInfo{
		"optimal, objective 2": {Status: pb.Status_STATUS_OPTIMAL, Objective: 2, Variables: 1},
		"undefined":            {Status: pb.Status_STATUS_UNDEFINED, Objective: math.NaN(), Variables: 1, Message: "log(-1)"},
		"it waits":             {Message: "it waits"},
		"-":                    {},
		"so far, objective 2 and residual 5.0e-01": {Objective: 2, ResidualNorm: 0.5, Variables: 1},
	} {
		if row := solveListing.row(solve); !strings.HasSuffix(row, "\t"+want) {
			t.Errorf("got %q; want it to end in %q", row, want)
		}
	}
}
