package model

import (
	"context"
	"fmt"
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
	Parameters  []Parameter
	Objective   string // such as "x*y + exp(-x)"; empty for none
	Maximize    bool
	Constraints []Constraint
	// Equations, in place of an objective and constraints, states a square system with no bounds,
	// in which "x^2 - 2" means "x^2 - 2 = 0". The function [Equations] readies it for package newton.
	Equations []Constraint
	// Scales are optional, for interior.ScalingUser. They follow the order of Variables and of the rows,
	// with one factor for each item of those lists, or one for each variable and row that they expand to.
	Scales interior.Scales
}

// Variable declares a name that formulas may use.
type Variable struct {
	Name         string
	Lower, Upper *float64 // nil for no bound
	Start        float64
	// Size, if it is not 0, makes an array with the elements Name[0] to Name[Size-1].
	Size int
	// Elements is optional. It makes an array too, as long as its lists.
	Elements *Elements
}

// Elements gives each element of an array its own start or bounds. Each list is empty, or takes
// the place of the Variable's one number. An absent bound is an infinity.
type Elements struct {
	Starts, Lowers, Uppers []float64
}

// Parameter names a number, or an array of them, that formulas may read and the solver does not change.
type Parameter struct {
	Name   string
	Value  float64
	Values []float64 // in place of Value: Name[0], Name[1] and so on
}

// Constraint is one row, such as "x^2 + y^2 <= 40", "a = b" or "1 <= x*y <= 2", or several,
// such as "0 <= x <= y" or "u[k] <= u[k+1] for k in 0..8". Their names then end in an index.
type Constraint struct {
	Name    string // optional
	Formula string
}

// Problem checks and compiles f. An error is a *LimitError, or a *FieldError
// that wraps a *SyntaxError or a *LimitError if a formula is at fault.
func (f *Formulas) Problem(ctx context.Context, limits Limits) (interior.Problem, error) {
	return f.compile(ctx, limits, nil)
}

// compile makes each parameter that is to vary a fixed variable, after the others. Its bounds then set
// its value, and it has derivatives. The rest are constants, as data would swell the Hessian.
func (f *Formulas) compile(ctx context.Context, limits Limits, varying []string) (_ interior.Problem, err error) {
	defer halt.Catch(&err)
	p, err := f.newParser(ctx, limits)
	if err != nil {
		return nil, err
	}
	declared := p.variables
	fixed, err := p.vary(varying)
	if err != nil {
		return nil, err
	}
	if err := f.measure(*p); err != nil {
		return nil, err
	}
	objective, rowCounts, err := f.parse(p, func(string) bool { return true })
	if err != nil {
		return nil, err
	}
	d, rows := f.describe(p, append(slices.Clip(f.Variables), fixed...), rowCounts)
	if err := checkScales(d.Scales, declared, len(rows)); err != nil {
		return nil, err
	}
	d.Parameters.Count = len(d.Start) - declared
	d.Scales.Variables = padded(d.Scales.Variables, d.Parameters.Count)
	if err := moveBounds(ctx, &d, &p.graph, p.moving, limits); err != nil {
		return nil, err
	}
	if p.equations {
		if err := checkSquare(&d, "list the equations as constraints"); err != nil {
			return nil, &FieldError{Field: "equations", Err: err}
		}
	}
	return compileSmooth(ctx, d, &p.graph, objective, rows, nil, limits)
}

func (f *Formulas) newParser(ctx context.Context, limits Limits) (_ *formulaParser, err error) {
	if err := limits.check(len(f.Variables), len(f.Constraints)+len(f.Equations), 0); err != nil {
		return nil, err
	}
	if len(f.Equations) > 0 && (f.hasObjective() || len(f.Constraints) > 0) {
		return nil, fieldErrorf("equations", "they cannot come with an objective or constraints; list them among the constraints")
	}
	p := &formulaParser{meter: halt.On(ctx), limits: limits, budget: limits.budget(), equations: len(f.Equations) > 0}
	if p.symbolTable, err = f.declare(limits, &p.meter); err != nil {
		return nil, err
	}
	return p, nil
}

func (f *Formulas) hasObjective() bool { return strings.TrimSpace(f.Objective) != "" }

// rows returns the equations or the constraints, and the name of their field.
func (f *Formulas) rows() ([]Constraint, string) {
	if len(f.Equations) > 0 {
		return f.Equations, "equations"
	}
	return f.Constraints, "constraints"
}

// measure holds what the arrays and the ranges expand to against the limits, and reserves its memory.
func (f *Formulas) measure(p formulaParser) error {
	const bytesPerCharacter, bytesPerElement = 12, 128 // empirical
	p.measuring = true
	if _, _, err := f.parse(&p, mayHaveRanges); err != nil {
		return err
	}
	elements := p.variables - len(f.Variables) + p.expansion.rows
	p.budget.Spend(bytesPerCharacter*p.expansion.length + bytesPerElement*elements + p.nameBytes)
	return nil
}

// parse reads the formulas that are wanted, and says how many rows each constraint has added.
func (f *Formulas) parse(p *formulaParser, wanted func(formula string) bool) (objective expr.Node, rowCounts []int, err error) {
	objective = p.graph.Const(0)
	if f.hasObjective() && wanted(f.Objective) {
		if objective = p.objective(f.Objective); p.err != nil {
			return 0, nil, &FieldError{Field: "objective", Err: p.err}
		}
	}
	list, field := f.rows()
	for i, c := range list {
		if !wanted(c.Formula) {
			continue
		}
		before := len(p.rows)
		if p.constraint(c); p.err != nil {
			return 0, nil, &FieldError{Field: fmt.Sprintf("%s[%d].formula", field, i), Err: p.err}
		}
		rowCounts = append(rowCounts, len(p.rows)-before)
	}
	return objective, rowCounts, nil
}

func (f *Formulas) describe(p *formulaParser, variables []Variable, rowCounts []int) (d interior.Description, rows []expr.Node) {
	d = interior.Description{Name: f.Name, Maximize: f.Maximize, Scales: f.Scales}
	sizes := make([]int, len(variables))
	for j, v := range variables {
		sizes[j] = max(v.size(), 1)
		v.describe(&d, &p.meter)
	}
	d.Scales.Variables, d.Scales.Rows = expandScales(f.Scales.Variables, sizes[:len(f.Variables)]), expandScales(f.Scales.Rows, rowCounts)
	rows, d.RowLower, d.RowUpper = make([]expr.Node, len(p.rows)), make([]float64, len(p.rows)), make([]float64, len(p.rows))
	named := slices.ContainsFunc(p.rows, func(row formulaRow) bool { return row.name != "" })
	for i, row := range p.rows {
		if rows[i], d.RowLower[i], d.RowUpper[i] = row.body, row.lower, row.upper; named {
			d.RowNames = append(d.RowNames, row.name)
		}
	}
	return d, rows
}
