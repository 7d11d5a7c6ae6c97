package model

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/halt"
	"github.com/saddle/saddle/model/internal/expr"
)

// Formulas is a problem written as text, which is differentiated exactly.
// docs/formulas.md gives the syntax.
type Formulas struct {
	Name        string // optional
	Variables   []Variable
	Objective   string // such as "x*y + exp(-x)"; empty for none
	Maximize    bool
	Constraints []Constraint
}

// Variable declares a name that formulas may use.
type Variable struct {
	Name         string
	Lower, Upper *float64 // nil for no bound
	Start        float64
}

// Constraint is one row, such as "x^2 + y^2 <= 40", "a = b" or "1 <= x*y <= 2".
type Constraint struct {
	Name    string // optional
	Formula string
}

// Problem checks and compiles f. An error is a *LimitError, or a *FieldError
// that wraps a *SyntaxError or a *LimitError if a formula is at fault.
func (f *Formulas) Problem(ctx context.Context, limits Limits) (_ interior.Problem, err error) {
	defer halt.Catch(&err)
	if err := limits.check(len(f.Variables), len(f.Constraints), 0); err != nil {
		return nil, err
	}
	d := interior.Description{Name: f.Name, Maximize: f.Maximize}
	p := formulaParser{meter: halt.On(ctx), limits: limits, variables: make(map[string]int, len(f.Variables))}
	if err := f.declareVariables(&d, p.variables, &p.meter); err != nil {
		return nil, err
	}
	p.names = d.Names
	objective := p.graph.Const(0)
	if strings.TrimSpace(f.Objective) != "" {
		if objective = p.objective(f.Objective); p.err != nil {
			return nil, &FieldError{Field: "objective", Err: p.err}
		}
	}
	rows := make([]expr.Node, len(f.Constraints))
	d.RowLower, d.RowUpper = make([]float64, len(rows)), make([]float64, len(rows))
	for i, c := range f.Constraints {
		if rows[i], d.RowLower[i], d.RowUpper[i] = p.constraint(c.Formula); p.err != nil {
			return nil, &FieldError{Field: fmt.Sprintf("constraints[%d].formula", i), Err: p.err}
		}
		d.RowNames = append(d.RowNames, c.Name)
	}
	if !slices.ContainsFunc(d.RowNames, func(name string) bool { return name != "" }) {
		d.RowNames = nil
	}
	return compile(ctx, d, &p.graph, objective, rows, limits)
}

func (f *Formulas) declareVariables(d *interior.Description, index map[string]int, meter *halt.Meter) error {
	if len(f.Variables) == 0 {
		return fieldErrorf("variables", "there are none; declare each name that the formulas use")
	}
	for j, v := range f.Variables {
		meter.Spend(1)
		field := func(name string) string { return fmt.Sprintf("variables[%d].%s", j, name) }
		lower, upper := valueOr(v.Lower, math.Inf(-1)), valueOr(v.Upper, math.Inf(1))
		switch first, taken := index[v.Name]; {
		case v.Name == "" || nameLength(v.Name) != len(v.Name):
			return fieldErrorf(field("name"), "%.40q is not a name; give a letter or _, then letters, digits and _", v.Name)
		case taken:
			return fieldErrorf(field("name"), "%.40q is the name of variable %d too; rename one", v.Name, first)
		case !finiteOr(v.Start, 0):
			return notFinite(field("start"), v.Start, 0)
		case !finiteOr(lower, math.Inf(-1)):
			return notFinite(field("lower"), lower, math.Inf(-1))
		case !finiteOr(upper, math.Inf(1)):
			return notFinite(field("upper"), upper, math.Inf(1))
		}
		index[v.Name] = j
		d.Names, d.Start = append(d.Names, v.Name), append(d.Start, v.Start)
		d.Lower, d.Upper = append(d.Lower, lower), append(d.Upper, upper)
	}
	return nil
}

func valueOr(value *float64, otherwise float64) float64 {
	if value == nil {
		return otherwise
	}
	return *value
}
