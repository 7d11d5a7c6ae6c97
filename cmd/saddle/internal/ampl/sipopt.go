package ampl

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/text"
	"github.com/saddle/saddle/model"
)

// perturbation is what sIPOPT's suffixes ask for. Its parameters are variables that equality rows
// hold in place, and each of its steps gives them new values, for which the answer is to be estimated.
type perturbation struct {
	rows  []int             // sens_init_constr
	steps []map[int]float64 // sens_state_value_k, of the variables in sens_state_k
}

func readPerturbation(ctx context.Context, data []byte, steps int) (*perturbation, error) {
	data, err := text.Gunzip(ctx, data, 0)
	if err != nil {
		return nil, err
	}
	onVariables, onRows, err := model.ReadNLSuffixes(ctx, data, "sens_")
	if err != nil {
		return nil, err
	}
	p := &perturbation{rows: slices.Sorted(maps.Keys(onRows["sens_init_constr"]))}
	if len(p.rows) == 0 {
		return nil, errors.New("run_sens needs the suffix sens_init_constr; set it on the rows that fix the parameters")
	}
	for k := 1; k <= steps; k++ {
		states, values := onVariables["sens_state_"+strconv.Itoa(k)], map[int]float64{}
		if len(states) != len(p.rows) {
			return nil, fmt.Errorf("sens_state_%d marks %d variables, and sens_init_constr %d rows; mark one of each for every parameter", k, len(states), len(p.rows))
		}
		for j := range states {
			values[j] = onVariables["sens_state_value_"+strconv.Itoa(k)][j]
		}
		p.steps = append(p.steps, values)
	}
	return p, nil
}

func (p *perturbation) request() *pb.SensitivityRequest {
	request := new(pb.SensitivityRequest)
	for _, i := range p.rows {
		request.Inputs = append(request.Inputs, fmt.Sprintf("row_lower(%d)", i))
	}
	return request
}

// estimate returns the answer at each step, to first order. As in sIPOPT, the duals of rows and of upper bounds change sign.
func (p *perturbation) estimate(r *pb.Result) (estimates []interior.Outputs, err error) {
	found := wire.ToSensitivity(r.Sensitivity)
	if len(found.Obstacles) > 0 {
		return nil, errors.New(found.Obstacles[0].Message)
	}
	if len(found.Slopes) != len(p.rows) {
		return nil, errors.New("the solve was not optimal")
	}
	for _, step := range p.steps {
		shifts, err := shiftsFor(step, r.X, found.Slopes)
		if err != nil {
			return nil, err
		}
		e := interior.Outputs{X: slices.Clone(r.X), Duals: interior.Duals{Row: slices.Clone(r.RowDuals), Lower: slices.Clone(r.LowerDuals), Upper: slices.Clone(r.UpperDuals)}}
		for k, slopes := range found.Slopes {
			floats.AddScaled(e.X, shifts[k], slopes.X)
			floats.AddScaled(e.Duals.Row, shifts[k], slopes.Duals.Row)
			floats.AddScaled(e.Duals.Lower, shifts[k], slopes.Duals.Lower)
			floats.AddScaled(e.Duals.Upper, shifts[k], slopes.Duals.Upper)
		}
		floats.Scale(-1, e.Duals.Row)
		floats.Scale(-1, e.Duals.Upper)
		estimates = append(estimates, e)
	}
	return estimates, nil
}

// shiftsFor returns how far to move each row, for the parameters to take these values.
func shiftsFor(values map[int]float64, x []float64, slopes []interior.Outputs) ([]float64, error) {
	count := len(slopes)
	response, shifts := mat.NewDense(count, count, nil), mat.NewVecDense(count, nil)
	for i, j := range slices.Sorted(maps.Keys(values)) {
		shifts.SetVec(i, values[j]-x[j])
		for k := range slopes {
			response.Set(i, k, slopes[k].X[j])
		}
	}
	if shifts.SolveVec(response, shifts) != nil {
		return nil, errors.New("the rows of sens_init_constr do not fix the variables of sens_state")
	}
	return shifts.RawVector().Data, nil
}
