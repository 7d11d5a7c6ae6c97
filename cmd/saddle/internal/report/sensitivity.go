package report

import (
	"fmt"
	"math"
	"text/tabwriter"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// sensitivity prints the slopes of the objective and of a short x, with a column for each of the first few inputs.
func (t *table) sensitivity(r *pb.Result) {
	const mostInputs, mostVariables = 8, 20
	s := r.Sensitivity
	if s == nil {
		return
	}
	fmt.Fprintln(t.w)
	columns := tabwriter.NewWriter(t.w, 0, 0, 2, ' ', 0)
	line := func(label string, cell func(k int) string) {
		fmt.Fprint(columns, "  ", label)
		for k := range min(len(s.Inputs), mostInputs) {
			fmt.Fprint(columns, "\t", cell(k))
		}
		fmt.Fprintln(columns)
	}
	line("slope by", func(k int) string { return Printable(s.Inputs[k]) })
	if len(s.Gradient) > 0 {
		line("weighted sum", func(k int) string { return slope(s.Gradient[k]) })
	} else if !t.equations {
		line("objective", func(k int) string { return slope(s.Objective[k]) })
	}
	n := len(r.X)
	for j := 0; len(s.X) > 0 && n <= mostVariables && j < n; j++ {
		line(variableName(r, j), func(k int) string { return slope(s.X[k*n+j]) })
	}
	_ = columns.Flush() // t.w keeps the error
	if n > mostVariables || len(s.Inputs) > mostInputs {
		fmt.Fprintln(t.w, "  and more; --out saves them all")
	}
	for _, o := range s.Obstacles {
		fmt.Fprintln(t.w, t.styled(yellow, "Some slopes do not exist: "+Printable(o.Message)))
	}
}

func slope(value float64) string {
	if math.IsNaN(value) {
		return "none"
	}
	return fmt.Sprintf("%.6g", value)
}
