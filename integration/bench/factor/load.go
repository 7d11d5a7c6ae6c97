//go:build unix

package main

import (
	"cmp"
	"context"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
)

func open(input string) (interior.Problem, error) {
	name, size, _ := strings.Cut(input, ":")
	if grid, err := strconv.Atoi(size); err == nil {
		return model.Example{Name: name, Grid: grid}.Problem(context.Background(), model.Limits{})
	}
	data, err := os.ReadFile(input)
	if err != nil {
		return nil, err
	}
	problem, _, err := model.ReadNL(context.Background(), data, model.NLOptions{})
	return problem, err
}

// load takes the sizes of the derivatives at the problem's start.
func load(input string) (program, error) {
	problem, err := open(input)
	if err != nil {
		return program{}, err
	}
	d := problem.Describe()
	e := d.NewEvaluation()
	e.Order, e.X = interior.Gradients, d.Start
	if err := problem.Evaluate(context.Background(), e); err != nil {
		return program{}, err
	}
	rows := make([][]int32, len(d.RowLower))
	for k, i := range d.Jacobian.Row {
		rows[i] = append(rows[i], int32(k))
	}
	p := program{variables: len(d.Start), hessian: d.Hessian}
	p.hessian = p.cloneHessian()
	for i, row := range rows {
		slices.SortStableFunc(row, func(a, b int32) int { return cmp.Compare(math.Abs(e.Jacobian[b]), math.Abs(e.Jacobian[a])) })
		for at, k := range row {
			row[at] = d.Jacobian.Col[k]
		}
		if d.RowLower[i] == d.RowUpper[i] {
			p.equations = append(p.equations, row)
		} else {
			couple(&p.hessian, row)
		}
	}
	return p, nil
}
