package model

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/elliptic"
)

// Start chooses between the two sets of starting points in the paper's Table 1.
type Start int

// The starts.
const (
	IterativeStart Start = iota // that of the runs with the Hestenes solver
	DirectStart                 // that of the runs with the direct solver, for P1 to P4 only
)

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

// Check returns a *LimitError if the size is over the limits.
func (s Size) Check(limits Limits) error { return limits.check(s.Variables, s.Rows, s.Entries) }

// Examples lists the built-in problems: the paper's P1 to P8, and P5 in three dimensions.
func Examples() []ExampleInfo {
	var list []ExampleInfo
	for _, p := range elliptic.Problems() {
		list = append(list, ExampleInfo{Name: p.Name, Description: p.Description})
	}
	return list
}

// ExampleSize returns the size that Example would give a problem, without building it.
func ExampleSize(name string, grid int) (Size, error) {
	_, size, err := findExample(name, grid)
	return size, err
}

// Example builds an elliptic control problem on a grid of so many intervals a
// side. The variables are the states at the inner nodes, row by row, then those
// at the boundary, then the controls. Each state has one row, in the same order.
func Example(ctx context.Context, name string, grid int, start Start) (interior.Problem, error) {
	p, _, err := findExample(name, grid)
	if err != nil {
		return nil, err
	}
	point := p.Iterative
	switch {
	case start == DirectStart && p.Direct == nil:
		return nil, fmt.Errorf("the paper gives a direct start for P1 to P4 only; use the iterative start for %s", p.Name)
	case start == DirectStart:
		point = p.Direct
	case start != IterativeStart:
		return nil, fmt.Errorf("unknown start %d; use IterativeStart or DirectStart", start)
	}
	m, err := p.Build(ctx, grid, *point)
	if err != nil {
		return nil, err
	}
	m.Description.Name = fmt.Sprintf("%s:%d", p.Name, grid)
	return compile(ctx, m.Description, &m.Graph, m.Objective, m.Rows, Limits{})
}

func findExample(name string, grid int) (elliptic.Problem, Size, error) {
	var names []string
	for _, p := range elliptic.Problems() {
		if names = append(names, p.Name); !strings.EqualFold(p.Name, name) {
			continue
		}
		if grid < 2 {
			return p, Size{}, fmt.Errorf("the grid of %s is %d; it must be 2 or more, and the paper uses 50 to 200", p.Name, grid)
		}
		variables, rows, entries := p.Size(grid)
		if entries > math.MaxInt32/4 {
			return p, Size{}, fmt.Errorf("%s on a grid of %d has %.3g variables, too many for 32-bit indices; use a smaller grid",
				p.Name, grid, variables)
		}
		return p, Size{Variables: int(variables), Rows: int(rows), Entries: int(entries)}, nil
	}
	return elliptic.Problem{}, Size{}, fmt.Errorf("there is no example %q; choose from %s", name, strings.Join(names, ", "))
}
