package model

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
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
	// Equations, in place of an objective and constraints, states a square system with no bounds,
	// in which "x^2 - 2" means "x^2 - 2 = 0". The function [Equations] readies it for package newton.
	Equations []Constraint
	// Scales are optional, for interior.ScalingUser. They follow the order of Variables and of the rows.
	Scales interior.Scales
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
	if err := limits.check(len(f.Variables), len(f.Constraints)+len(f.Equations), 0); err != nil {
		return nil, err
	}
	hasObjective := strings.TrimSpace(f.Objective) != ""
	if len(f.Equations) > 0 && (hasObjective || len(f.Constraints) > 0) {
		return nil, fieldErrorf("equations", "they cannot come with an objective or constraints; list them among the constraints")
	}
	if err := checkScales(f.Scales, len(f.Variables), len(f.Constraints)+len(f.Equations)); err != nil {
		return nil, err
	}
	d := interior.Description{Name: f.Name, Maximize: f.Maximize, Scales: f.Scales}
	p := formulaParser{meter: halt.On(ctx), limits: limits, budget: limits.budget(), variables: make(map[string]int, len(f.Variables))}
	if err := f.declareVariables(&d, p.variables, &p.meter); err != nil {
		return nil, err
	}
	p.names = d.Names
	objective := p.graph.Const(0)
	if hasObjective {
		if objective = p.objective(f.Objective); p.err != nil {
			return nil, &FieldError{Field: "objective", Err: p.err}
		}
	}
	rows, err := f.parseRows(&d, &p)
	if err != nil {
		return nil, err
	}
	if len(f.Equations) > 0 {
		if err := checkSquare(&d, "list the equations as constraints"); err != nil {
			return nil, &FieldError{Field: "equations", Err: err}
		}
	}
	return compileSmooth(ctx, d, &p.graph, objective, rows, nil, limits)
}

// rows returns the equations or the constraints, and the name of their field.
func (f *Formulas) rows() ([]Constraint, string) {
	if len(f.Equations) > 0 {
		return f.Equations, "equations"
	}
	return f.Constraints, "constraints"
}

func (f *Formulas) parseRows(d *interior.Description, p *formulaParser) ([]expr.Node, error) {
	list, field := f.rows()
	p.equations = len(f.Equations) > 0
	rows := make([]expr.Node, len(list))
	d.RowLower, d.RowUpper = make([]float64, len(rows)), make([]float64, len(rows))
	for i, c := range list {
		if rows[i], d.RowLower[i], d.RowUpper[i] = p.constraint(c.Formula); p.err != nil {
			return nil, &FieldError{Field: fmt.Sprintf("%s[%d].formula", field, i), Err: p.err}
		}
		d.RowNames = append(d.RowNames, c.Name)
	}
	if !slices.ContainsFunc(d.RowNames, func(name string) bool { return name != "" }) {
		d.RowNames = nil
	}
	return rows, nil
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
