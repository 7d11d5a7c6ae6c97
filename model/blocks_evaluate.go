package model

import (
	"context"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/sparse"
)

// blocksProblem evaluates Blocks. It keeps no state, so solves may share it.
type blocksProblem struct {
	description interior.Description
	constant    float64
	gradient    []float64
	hessian     SparseMatrix  // of the objective, one triangle
	linear      sparse.Matrix // on the whole Jacobian's pattern, with zeros where only terms reach
	terms       []rowTerm
}

// rowTerm is one entry of one triangle of a row's Hessian.
type rowTerm struct {
	row, i, j    int32
	slotI, slotJ int32 // of (row, i) and (row, j) in the Jacobian
	value        float64
}

// setHessians lists the objective's entries first, then those of the rows.
func (p *blocksProblem) setHessians(q *Blocks, meter *halt.Meter) (err error) {
	if p.hessian, err = q.Hessian.oneTriangle("hessian", meter); err != nil {
		return err
	}
	d := &p.description
	d.Hessian = extensible(p.hessian.Coordinates)
	for k, h := range q.QuadraticRows {
		triangle, err := h.Hessian.oneTriangle(quadraticRowField(k), meter)
		if err != nil {
			return err
		}
		for e, value := range triangle.Values {
			i, j := triangle.Row[e], triangle.Col[e]
			p.terms = append(p.terms, rowTerm{row: int32(h.Row), i: i, j: j, value: value})
			d.Hessian.Add(int(i), int(j))
		}
	}
	d.Linear = len(p.terms) == 0
	return nil
}

// setJacobian merges the linear entries and those that the terms reach into one pattern.
func (p *blocksProblem) setJacobian(linear SparseMatrix) error {
	d := &p.description
	all := extensible(linear.Coordinates)
	for _, t := range p.terms {
		all.Add(int(t.row), int(t.i))
		all.Add(int(t.row), int(t.j))
	}
	pattern, slots, err := sparse.Compress(len(d.RowLower), len(d.Start), all)
	if err != nil {
		return &FieldError{Field: "jacobian", Err: err}
	}
	p.linear = sparse.NewMatrix(pattern)
	p.linear.Assemble(slots[:linear.Len()], linear.Values)
	slots = slots[linear.Len():]
	for k := range p.terms {
		p.terms[k].slotI, p.terms[k].slotJ = slots[2*k], slots[2*k+1]
	}
	d.Jacobian = sparse.Coordinates{Row: pattern.RowIndex, Col: make([]int32, pattern.Len())}
	for j := range pattern.Cols {
		for k := pattern.ColStart[j]; k < pattern.ColStart[j+1]; k++ {
			d.Jacobian.Col[k] = int32(j)
		}
	}
	return nil
}

// extensible returns c in a form that is copied only if something is added to it.
func extensible(c sparse.Coordinates) sparse.Coordinates {
	return sparse.Coordinates{Row: slices.Clip(c.Row), Col: slices.Clip(c.Col)}
}

func (p *blocksProblem) Describe() *interior.Description { return &p.description }

func (p *blocksProblem) Evaluate(_ context.Context, e *interior.Evaluation) error {
	p.values(e)
	if e.Order >= interior.Gradients {
		p.gradients(e)
	}
	if e.Order >= interior.Hessians {
		p.hessians(e)
	}
	return nil
}

func (p *blocksProblem) values(e *interior.Evaluation) {
	x, objective := e.X, 0.0
	for j, g := range p.gradient {
		objective += g * x[j]
	}
	rows, cols := p.hessian.Row, p.hessian.Col
	for k, value := range p.hessian.Values {
		objective += halfForm(value, x, rows[k], cols[k])
	}
	e.Objective = objective + p.constant
	p.linear.MulVec(e.RowValues, x)
	for _, t := range p.terms {
		e.RowValues[t.row] += halfForm(t.value, x, t.i, t.j)
	}
}

// halfForm is what an entry and its mirror image add to ½ xᵀHx.
func halfForm(value float64, x []float64, i, j int32) float64 {
	if i == j {
		value /= 2
	}
	return value * x[i] * x[j]
}

func (p *blocksProblem) gradients(e *interior.Evaluation) {
	x, gradient := e.X, e.Gradient
	copy(gradient, p.gradient)
	rows, cols := p.hessian.Row, p.hessian.Col
	for k, value := range p.hessian.Values {
		i, j := rows[k], cols[k]
		gradient[i] += value * x[j]
		if i != j {
			gradient[j] += value * x[i]
		}
	}
	copy(e.Jacobian, p.linear.Values)
	for _, t := range p.terms {
		e.Jacobian[t.slotI] += t.value * x[t.j]
		if t.i != t.j {
			e.Jacobian[t.slotJ] += t.value * x[t.i]
		}
	}
}

func (p *blocksProblem) hessians(e *interior.Evaluation) {
	for k, value := range p.hessian.Values {
		e.Hessian[k] = e.ObjectiveWeight * value
	}
	ofRows := e.Hessian[p.hessian.Len():]
	for k, t := range p.terms {
		ofRows[k] = e.RowWeights[t.row] * t.value
	}
}
