package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/elliptic"
)

// Example is one of the paper's elliptic control problems. The variables are the states at the inner
// nodes, row by row, then those at the boundary, then the controls. Each state has one row, in the same order.
type Example struct {
	Name string // such as "P1"; Examples lists them
	Grid int    // intervals a side, at least 2. Zero: 50
	// DirectStart takes the start that the paper's Table 1 gives for the direct
	// solver, which P1 to P4 have, in place of the one for the Hestenes solver.
	DirectStart bool
}

// ExampleInfo describes a built-in problem.
type ExampleInfo struct {
	Name        string
	Description string // one line
}

// Size holds the sizes of a problem.
type Size struct {
	Variables, Rows int
	Entries         int // non-zeros of the Jacobian; an example's Hessian has fewer
}

// Examples lists the built-in problems: the paper's P1 to P8, and P5 in three dimensions.
func Examples() []ExampleInfo {
	var list []ExampleInfo
	for _, p := range elliptic.Problems() {
		list = append(list, ExampleInfo{Name: p.Name, Description: p.Description})
	}
	return list
}

// Size returns the size of the problem, without building it. An error is a *FieldError.
func (x Example) Size() (Size, error) {
	_, size, err := x.find()
	return size, err
}

// Problem builds the example. An error is a *FieldError or a *LimitError.
func (x Example) Problem(ctx context.Context, limits Limits) (interior.Problem, error) {
	p, size, err := x.find()
	if err := cmp.Or(err, limits.check(size.Variables, size.Rows, size.Entries)); err != nil {
		return nil, err
	}
	start := p.Iterative
	if x.DirectStart {
		start = p.Direct
	}
	m, err := p.Build(ctx, x.grid(), *start)
	if err != nil {
		return nil, err
	}
	m.Description.Name = fmt.Sprintf("%s:%d", p.Name, x.grid())
	return compile(ctx, m.Description, &m.Graph, m.Objective, m.Rows, Limits{Hessian: limits.Hessian})
}

func (x Example) grid() int { return cmp.Or(x.Grid, 50) }

func (x Example) find() (elliptic.Problem, Size, error) {
	var names []string
	for _, p := range elliptic.Problems() {
		if names = append(names, p.Name); !strings.EqualFold(p.Name, x.Name) {
			continue
		}
		switch variables, rows, entries := p.Size(x.grid()); {
		case x.grid() < 2:
			return p, Size{}, fieldErrorf("grid", "the grid of %s is %d; it must be 2 or more, and the paper uses 50 to 200", p.Name, x.Grid)
		case entries > math.MaxInt32/4:
			return p, Size{}, fieldErrorf("grid", "%s on a grid of %d has %.3g variables, too many for 32-bit indices; use a smaller grid",
				p.Name, x.Grid, variables)
		case x.DirectStart && p.Direct == nil:
			return p, Size{}, fieldErrorf("direct_start", "the paper gives a direct start for P1 to P4 only; use the iterative start for %s", p.Name)
		default:
			return p, Size{Variables: int(variables), Rows: int(rows), Entries: int(entries)}, nil
		}
	}
	return elliptic.Problem{}, Size{}, fieldErrorf("name", "there is no example %q; choose from %s", x.Name, strings.Join(names, ", "))
}
