package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

const (
	repeats = 3
	growth  = 1.01
	inputs  = 10
)

// loaded returns the change that multiplies the right-hand sides of the equalities, and the rows whose side is not zero.
func loaded(d *interior.Description, factor float64) (c interior.Change, rows []int) {
	c.RowLower, c.RowUpper = slices.Clone(d.RowLower), slices.Clone(d.RowUpper)
	for i, side := range d.RowLower {
		if side == d.RowUpper[i] && side != 0 {
			c.RowLower[i], c.RowUpper[i], rows = factor*side, factor*side, append(rows, i)
		}
	}
	return c, rows
}

func solveAfter(ctx context.Context, s *interior.Session, c interior.Change) (r interior.Result, took time.Duration, err error) {
	began := time.Now()
	if err = s.Update(ctx, c); err == nil {
		r, err = s.Solve(ctx, interior.Observer{})
	}
	if err == nil && r.Status != newton.Optimal {
		err = errors.New(r.Message)
	}
	return r, time.Since(began), err
}

func loads(ctx context.Context, path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	problem, _, err := model.ReadNL(ctx, data, model.NLOptions{})
	if err != nil {
		return err
	}
	higher, rows := loaded(problem.Describe(), growth)
	if len(rows) < inputs {
		return fmt.Errorf("%s has %d equalities with a right-hand side; it needs %d", path, len(rows), inputs)
	}
	var names []string
	for k := range inputs {
		names = append(names, fmt.Sprintf("row_lower(%d)", rows[k*len(rows)/inputs]))
	}
	var cold, warm interior.Result
	var slopes interior.Sensitivity
	var times [3][repeats]time.Duration
	for k := range repeats {
		session, err := interior.NewSession(problem, interior.DefaultOptions())
		if err != nil {
			return err
		}
		if cold, times[0][k], err = solveAfter(ctx, session, interior.Change{}); err != nil {
			return err
		}
		began := time.Now()
		if slopes, err = session.Sensitivity(ctx, names...); err != nil {
			return err
		}
		times[2][k] = time.Since(began)
		if warm, times[1][k], err = solveAfter(ctx, session, higher); err != nil {
			return err
		}
	}
	whole := milliseconds(times[0][:])
	fmt.Printf("cold solve: %.0f ms, %d iterations\n", whole, cold.Iterations)
	fmt.Printf("re-solve: %.2f of that, %d iterations\n", milliseconds(times[1][:])/whole, warm.Iterations)
	found := slices.DeleteFunc(slopes.Slopes, func(o interior.Outputs) bool { return math.IsNaN(o.X[0]) })
	fmt.Printf("sensitivities: %.2f of that; %d of %d exist\n", milliseconds(times[2][:])/whole, len(found), inputs)
	for _, o := range slopes.Obstacles {
		fmt.Println(o.Message)
	}
	return nil
}
