package main

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"runtime"
	"time"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

// task is a controller and the states that it sees, from control.py.
type task struct {
	Minimize         string
	Constraints      []string
	Upper            []float64
	States           [][]float64
	Later, LaterRows []int // where each variable and row comes from, a step on
}

func (t task) session(ctx context.Context) (*interior.Session, error) {
	bounds := &model.Elements{Uppers: t.Upper}
	for _, upper := range t.Upper {
		bounds.Lowers = append(bounds.Lowers, -upper)
	}
	f := model.Formulas{
		Variables: []model.Variable{{Name: "z", Elements: bounds}}, Parameters: []model.Parameter{{Name: "state", Values: t.States[0]}}, Objective: t.Minimize,
	}
	for _, formula := range t.Constraints {
		f.Constraints = append(f.Constraints, model.Constraint{Formula: formula})
	}
	problem, err := f.Parametric(ctx, model.Limits{})
	if err != nil {
		return nil, err
	}
	return interior.NewSession(problem, interior.DefaultOptions())
}

// control reads a task from standard input, and prints the median tick and the allocations of a mean one.
func control(ctx context.Context) error {
	var t task
	if err := json.NewDecoder(os.Stdin).Decode(&t); err != nil {
		return err
	}
	session, err := t.session(ctx)
	if err != nil {
		return err
	}
	var before, after runtime.MemStats
	change, times := interior.Change{Parameters: []interior.Parameter{{Name: "state"}}}, make([]time.Duration, 0, len(t.States))
	for k, state := range t.States {
		if k == len(t.States)/2 {
			runtime.ReadMemStats(&before)
		}
		began := time.Now()
		change.Parameters[0].Values = state
		if err := session.Update(ctx, change); err != nil {
			return err
		}
		r, err := session.Solve(ctx, interior.Observer{})
		if err != nil || r.Status != newton.Optimal {
			return errors.Join(err, errors.New(r.Message))
		}
		duals := &change.Duals
		change.Start, duals.Row = gather(change.Start, r.X, t.Later), gather(duals.Row, r.Duals.Row, t.LaterRows)
		duals.Lower, duals.Upper = gather(duals.Lower, r.Duals.Lower, t.Later), gather(duals.Upper, r.Duals.Upper, t.Later)
		times = append(times, time.Since(began))
	}
	runtime.ReadMemStats(&after)
	return json.NewEncoder(os.Stdout).Encode(map[string]float64{
		"milliseconds": milliseconds(times[1:]), "allocations": float64(after.Mallocs-before.Mallocs) / float64(len(times)-len(times)/2),
	})
}

func gather(dst, values []float64, from []int) []float64 {
	dst = dst[:0]
	for _, k := range from {
		dst = append(dst, values[k])
	}
	return dst
}
