package interior

import "fmt"

// Parameters says that the last variables of a problem are its parameters. They are fixed, a [Session]
// can change them, and results leave them out. Package model makes such problems from formulas.
// Any other fixed variable serves as a parameter too, and needs no such declaration.
type Parameters struct {
	Count int
	// Bounds is optional. It has the same variables, and reads only the parameters.
	// The value of its row k replaces the bound that Moves[k] names.
	Bounds Problem
	Moves  []RowBound
}

// RowBound names the lower bound of a row, its upper bound, or both.
type RowBound struct {
	Row          int
	Lower, Upper bool
}

func (d *Description) validateParameters() error {
	p, n := d.Parameters, len(d.Start)
	if p.Count < 0 || p.Count > n {
		return &FieldError{"Parameters.Count", fmt.Sprintf("is %d; give from 0 to the number of variables, %d", p.Count, n)}
	}
	for j := n - p.Count; j < n; j++ {
		if len(d.Lower) == 0 || len(d.Upper) == 0 || d.Lower[j] != d.Upper[j] {
			return &FieldError{"Parameters.Count", fmt.Sprintf("makes variable %d a parameter; fix it by equal bounds", j)}
		}
	}
	if p.Bounds == nil {
		return nil
	}
	if b := p.Bounds.Describe(); b == nil || len(b.Start) != n || len(b.RowLower) != len(p.Moves) || b.Jacobian.Check(len(p.Moves), n) != nil {
		return &FieldError{"Parameters.Bounds", fmt.Sprintf("does not fit; give it %d variables, and a row for each of the %d Moves", n, len(p.Moves))}
	}
	for k, at := range p.Moves {
		if at.Row < 0 || at.Row >= len(d.RowLower) {
			return &FieldError{fmt.Sprintf("Parameters.Moves[%d].Row", k), fmt.Sprintf("is %d, but there are %d rows; indices start at 0", at.Row, len(d.RowLower))}
		}
	}
	return nil
}

// hide cuts the parameters from a vector over the variables, unless it is empty.
func (p Parameters) hide(v []float64) []float64 {
	n := max(len(v)-p.Count, 0)
	return v[:n:n]
}

func (p Parameters) hideDuals(d Duals) Duals { return Duals{d.Row, p.hide(d.Lower), p.hide(d.Upper)} }

// hideFrom returns an observer that passes events on without the parameters.
func (p Parameters) hideFrom(observe Observer) Observer {
	if p.Count == 0 {
		return observe
	}
	var hiding Observer
	if tell := observe.Started; tell != nil {
		hiding.Started = func(s Started) {
			s.Variables, s.X, s.Duals = s.Variables-p.Count, p.hide(s.X), p.hideDuals(s.Duals)
			tell(s)
		}
	}
	if tell := observe.Iteration; tell != nil {
		hiding.Iteration = func(it Iteration) {
			it.X, it.Duals = p.hide(it.X), p.hideDuals(it.Duals)
			tell(it)
		}
	}
	return hiding
}
