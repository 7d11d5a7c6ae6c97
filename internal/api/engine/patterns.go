package engine

import (
	"cmp"
	"context"
	"slices"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/sparse"
)

// loadCallbacks checks what a client says of its model before the first evaluation.
func (e Engine) loadCallbacks(ctx context.Context, c *pb.Callbacks) (source, error) {
	if e.Evaluate == nil {
		return source{}, wire.Invalid("callbacks", "this call has no way to answer them; use SolveDuplex")
	}
	supplies, err := suppliesOf(c)
	if err != nil {
		return source{}, err
	}
	q := frame(c.GetVariables(), c.GetRows())
	q.Scales = wire.ToScales(c.GetScales())
	if c.GetEquations() {
		q.Rows = max(q.Variables, 0)
	}
	n, m := q.Variables, q.Rows
	jacobian, hessian := patternSizes(c, supplies, max(n, 0), m)
	if err := cmp.Or(e.checkEntries("callbacks.jacobian", jacobian), e.checkEntries("callbacks.hessian", hessian)); err != nil {
		return source{}, err
	}
	if err := e.admit(ctx, n, m, jacobian+hessian); err != nil {
		return source{}, err
	}
	framed, err := q.Problem(ctx, e.modelLimits())
	if err != nil {
		return source{}, modelFault(err, "callbacks", renamer("callbacks.", frameFields))
	}
	p := &callbacks{description: *framed.Describe(), equations: c.GetEquations(), ask: e.Evaluate, hessianEntries: hessian}
	d := &p.description
	d.Maximize, d.Supplies, d.Linear = c.GetMaximize(), supplies, c.GetLinear()
	if p.equations {
		d.RowLower = make([]float64, m)
		d.RowUpper = d.RowLower
	}
	src := source{problem: p, callbacks: p, equations: p.equations, reserved: true}
	return src, cmp.Or(p.setJacobian(c.GetJacobian(), jacobian), p.setHessian(c.GetHessian()))
}

func suppliesOf(c *pb.Callbacks) (interior.Order, error) {
	highest := pb.Order_ORDER_HESSIANS
	if c.GetEquations() {
		highest = pb.Order_ORDER_GRADIENTS
	}
	supplies := cmp.Or(c.GetSupplies(), highest)
	v, r := c.GetVariables(), c.GetRows()
	bounds := len(v.GetLower()) + len(v.GetUpper()) + len(r.GetLower()) + len(r.GetUpper())
	switch {
	case supplies < pb.Order_ORDER_VALUES || supplies > highest:
		return 0, wire.Invalid("callbacks.supplies", "it is %v; give an order from ORDER_VALUES to %v", supplies, highest)
	case supplies < pb.Order_ORDER_HESSIANS && len(c.GetHessian().GetRowIndices()) > 0:
		return 0, wire.Invalid("callbacks.hessian", "it would not be used with %v; leave it out", supplies)
	case c.GetEquations() && (bounds > 0 || c.GetMaximize()):
		return 0, wire.Invalid("callbacks.equations", "equations have no bounds and no objective; leave those out, or state an optimisation problem")
	}
	return interior.Order(supplies), nil
}

// patternSizes counts the entries of both patterns, an absent one being dense.
// Equations that supply only values need none: Algorithm 2.1 can do without.
func patternSizes(c *pb.Callbacks, supplies interior.Order, n, m int) (jacobian, hessian int) {
	jacobian, hessian = len(c.GetJacobian().GetRowIndices()), len(c.GetHessian().GetRowIndices())
	if c.GetJacobian() == nil && (!c.GetEquations() || supplies > interior.Values) {
		jacobian = m * n
	}
	if c.GetHessian() == nil && supplies == interior.Hessians {
		hessian = n * (n + 1) / 2
	}
	return jacobian, hessian
}

func (c *callbacks) setJacobian(given *pb.SparseMatrix, entries int) (err error) {
	d := &c.description
	n := len(d.Start)
	d.Jacobian, err = pattern("callbacks.jacobian", given, len(d.RowLower), n)
	for k := 0; given == nil && k < entries; k++ {
		d.Jacobian.Add(k/n, k%n)
	}
	return err
}

func (c *callbacks) setHessian(given *pb.SparseMatrix) (err error) {
	const field = "callbacks.hessian"
	d := &c.description
	n := len(d.Start)
	if d.Hessian, err = pattern(field, given, n, n); err != nil {
		return err
	}
	for i := 0; given == nil && d.Hessian.Len() < c.hessianEntries; i++ {
		for j := range i + 1 {
			d.Hessian.Add(i, j)
		}
	}
	whole := d.Hessian
	above, below := offDiagonal(whole)
	if len(above) == 0 || len(below) == 0 {
		return nil
	}
	slices.Sort(above)
	slices.Sort(below)
	d.Hessian = sparse.Coordinates{}
	for k, i := range whole.Row {
		j := whole.Col[k]
		mirrors := below
		if i > j {
			mirrors = above
		}
		if _, found := slices.BinarySearch(mirrors, pair(i, j)); i != j && !found {
			return wire.Invalid(wire.At(field+".row_indices", k), "(%d, %d) is listed but (%d, %d) is not; give one triangle, or the whole matrix", i, j, j, i)
		}
		if i <= j {
			d.Hessian.Add(int(i), int(j))
			c.upper = append(c.upper, int32(k))
		}
	}
	return nil
}

// offDiagonal returns the positions on each side of the diagonal, in a form that equals their mirror images'.
func offDiagonal(c sparse.Coordinates) (above, below []int64) {
	for k, i := range c.Row {
		if j := c.Col[k]; i < j {
			above = append(above, pair(i, j))
		} else if i > j {
			below = append(below, pair(i, j))
		}
	}
	return above, below
}

func pair(i, j int32) int64 { return int64(min(i, j))<<32 | int64(max(i, j)) }
