package integration

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"testing"

	"github.com/saddle/saddle/integration/internal/asl"
	"github.com/saddle/saddle/integration/internal/harness"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
)

// writeElliptic prints the .nl text, and the model's position of each of the file's variables and rows.
const writeElliptic = `
import json, sys, elliptic_nl
text, columns, rows = elliptic_nl.build(sys.argv[1], 7, sys.argv[2]).to_nl("")
print(json.dumps({"Text": text, "Columns": columns, "Rows": rows}))`

func TestExamplesAreTheReferenceGeneratorsProblems(t *testing.T) {
	tools := harness.Shared(t, "tools")
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip(err)
	}
	for k := range 12 {
		name, start := fmt.Sprintf("P%d", k%8+1), k/8
		startName := []string{"iterative", "direct"}[start]
		t.Run(name+"/"+startName, func(t *testing.T) {
			python := exec.CommandContext(t.Context(), "python3", "-B", "-c", writeElliptic, name, startName)
			python.Dir = tools
			var file struct {
				Text          string
				Columns, Rows []int
			}
			if err := json.Unmarshal([]byte(harness.Finish(t, python).Stdout), &file); err != nil {
				t.Fatal(err)
			}
			reference, _, err := model.ReadNL(t.Context(), []byte(file.Text), model.NLOptions{})
			if err != nil {
				t.Fatal(err)
			}
			example, err := model.Example{Name: name, Grid: 7, DirectStart: start == 1}.Problem(t.Context(), model.Limits{})
			if err != nil {
				t.Fatal(err)
			}
			requireSameProblem(t, example, reference, file.Columns, file.Rows)
		})
	}
}

func requireSameProblem(t *testing.T, example, reference interior.Problem, columns, rows []int) {
	d, r := example.Describe(), reference.Describe()
	if len(d.Start) != len(columns) || len(d.RowLower) != len(rows) || !slices.Equal(
		slices.Concat(gather(d.Start, columns), gather(d.Lower, columns), gather(d.Upper, columns), d.RowLower, d.RowUpper),
		slices.Concat(r.Start, r.Lower, r.Upper, r.RowLower, r.RowUpper)) {
		t.Fatal("the sizes, the start or the bounds differ")
	}
	got, want := asl.Points(d)[1], r.NewEvaluation()
	got.Order, want.Order, want.X = interior.Gradients, interior.Gradients, gather(got.X, columns)
	for problem, e := range map[interior.Problem]*interior.Evaluation{example: got, reference: want} {
		if err := problem.Evaluate(t.Context(), e); err != nil {
			t.Fatal(err)
		}
	}
	requireClose(t, "objective", []float64{got.Objective}, []float64{want.Objective}, 0)
	requireClose(t, "rows", gather(got.RowValues, rows), want.RowValues, 0)
	requireClose(t, "gradient", gather(got.Gradient, columns), want.Gradient, 0)
}

func gather(values []float64, at []int) (gathered []float64) {
	for _, k := range at {
		gathered = append(gathered, values[k])
	}
	return gathered
}
