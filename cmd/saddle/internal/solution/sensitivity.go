package solution

import (
	"io"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// slopesBy returns the derivatives of r by input k, laid out as a result.
func slopesBy(r *pb.Result, k int) *pb.Result {
	s := r.Sensitivity
	part := func(all []float64) []float64 {
		size := len(all) / len(s.Objective)
		return all[k*size : (k+1)*size]
	}
	return &pb.Result{Objective: s.Objective[k], X: part(s.X), RowDuals: part(s.RowDuals), LowerDuals: part(s.LowerDuals), UpperDuals: part(s.UpperDuals)}
}

// writeSlopes adds a line for each input, whose lists follow the order of the variables and the rows.
func writeSlopes(out io.Writer, r *pb.Result) {
	type slopes struct {
		By         string     `json:"by"`
		Sum        *float64   `json:"weighted_sum,omitempty"`
		Objective  *float64   `json:"objective"`
		X          []*float64 `json:"x,omitempty"`
		RowDuals   []*float64 `json:"row_duals,omitempty"`
		LowerDuals []*float64 `json:"lower_duals,omitempty"`
		UpperDuals []*float64 `json:"upper_duals,omitempty"`
	}
	s := r.Sensitivity
	writeList(out, "sensitivities", len(s.Inputs), func(k int) any {
		line := slopes{By: s.Inputs[k], Sum: at(s.Gradient, k), Objective: at(s.Objective, k)}
		if len(s.Objective) > 0 {
			d := slopesBy(r, k)
			line.X, line.RowDuals, line.LowerDuals, line.UpperDuals = nullable(d.X), nullable(d.RowDuals), nullable(d.LowerDuals), nullable(d.UpperDuals)
		}
		return line
	})
	writeList(out, "obstacles", len(s.Obstacles), func(k int) any {
		o := s.Obstacles[k]
		return map[string]any{"kind": wire.Word(o.Kind), "message": o.Message}
	})
}

func nullable(values []float64) []*float64 {
	pointers := make([]*float64, len(values))
	for i := range values {
		pointers[i] = at(values, i)
	}
	return pointers
}

// slopeColumns are those of a CSV file: for each input, the slope of the objective, a variable or a row's dual.
type slopeColumns struct{ result *pb.Result }

func (c slopeColumns) headings() (cells []string) {
	for k := range c.result.GetSensitivity().GetObjective() {
		cells = append(cells, "slope by "+c.result.Sensitivity.Inputs[k])
	}
	return cells
}

func (c slopeColumns) cells(kind string, i int) (cells []string) {
	s := c.result.GetSensitivity()
	all := map[string][]float64{"objective": s.GetObjective(), "variable": s.GetX(), "row": s.GetRowDuals()}[kind]
	for k := range s.GetObjective() {
		cells = append(cells, cell(at(all, k*(len(all)/len(s.Objective))+i)))
	}
	return cells
}
