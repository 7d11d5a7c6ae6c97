package interior

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/saddle/saddle/interior/internal/sensitivity"
	"github.com/saddle/saddle/newton"
)

// input is one number that an answer is differentiated by: a bound, or both bounds of a fixed variable.
type input struct {
	label string
	ofRow bool
	index int
	side  sensitivity.Side
}

var boundInputs = map[string]input{
	"lower": {side: sensitivity.Lower}, "upper": {side: sensitivity.Upper},
	"row_lower": {ofRow: true, side: sensitivity.Lower}, "row_upper": {ofRow: true, side: sensitivity.Upper},
}

// CheckInputs reports what is wrong with the inputs of a [Session.Sensitivity] to come, before the work of a solve.
func (s *Session) CheckInputs(inputs ...string) error {
	s.memory.Release()
	_, err := s.readInputs(inputs, 0)
	return err
}

// readInputs expands the names, and reserves the memory of so many outputs for each input.
func (s *Session) readInputs(names []string, outputs int) (inputs []input, err error) {
	const bytesPerInput, bytesPerOutput = 256, 8
	if len(names) == 0 {
		return nil, &FieldError{"Inputs", "there are none; name a parameter, a fixed variable or a bound such as upper(x)"}
	}
	for k, name := range names {
		more, err := s.expand(name)
		if err != nil {
			return nil, &FieldError{fmt.Sprintf("Inputs[%d]", k), err.Error()}
		}
		if err := s.memory.Reserve(int64(len(more)) * (bytesPerInput + bytesPerOutput*int64(outputs))); err != nil {
			return nil, err
		}
		inputs = append(inputs, more...)
	}
	return inputs, nil
}

func (s *Session) expand(name string) (inputs []input, err error) {
	c, d := s.catalogue(), &s.description
	kind, rest, _ := strings.Cut(name, "(")
	bound, isBound := boundInputs[kind]
	subject, closed := strings.CutSuffix(rest, ")")
	if !isBound || !closed {
		variables, err := c.fixed(name, d)
		for _, j := range variables {
			inputs = append(inputs, input{label: c.variables.label(j), index: j, side: sensitivity.Both})
		}
		return inputs, err
	}
	list, lower, upper := &c.variables, d.Parameters.hide(d.Lower), d.Upper
	if bound.ofRow {
		list, lower, upper = &c.rows, d.RowLower, d.RowUpper
	}
	var indices []int
	if subject == "*" {
		for k := range lower {
			indices = append(indices, k)
		}
	} else if indices, err = list.find(subject); err != nil {
		return nil, err
	}
	for _, k := range indices {
		in := input{kind + "(" + list.label(k) + ")", bound.ofRow, k, bound.side}
		if k >= len(lower) || lower[k] == upper[k] {
			in.side = sensitivity.Both
		}
		inputs = append(inputs, in)
	}
	return inputs, nil
}

// movesOf returns the bounds that each input moves: itself, and any that follow it.
func (s *Session) movesOf(ctx context.Context, inputs []input) ([][]sensitivity.Move, error) {
	followers, err := s.followers(ctx)
	moves := make([][]sensitivity.Move, len(inputs))
	for k, in := range inputs {
		own := sensitivity.Move{Body: in.index, Side: in.side, Rate: 1}
		if in.ofRow {
			own.Body = s.solver.analysis.Row(in.index)
		}
		moves[k] = append([]sensitivity.Move{own}, followers[own.Body]...)
	}
	return moves, err
}

// followers lists the bounds of rows that each parameter moves.
func (s *Session) followers(ctx context.Context) (map[int][]sensitivity.Move, error) {
	p := s.description.Parameters
	if p.Bounds == nil {
		return nil, nil
	}
	if err := s.evaluateBounds(ctx, &s.description, Gradients); err != nil && !errors.As(err, new(*newton.UndefinedError)) {
		return nil, err
	}
	followers, entries := map[int][]sensitivity.Move{}, p.Bounds.Describe().Jacobian
	for k, rate := range s.moved.Jacobian {
		at, parameter := p.Moves[entries.Row[k]], int(entries.Col[k])
		move := sensitivity.Move{Body: s.solver.analysis.Row(at.Row), Side: sensitivity.Both, Rate: rate}
		if !at.Upper {
			move.Side = sensitivity.Lower
		} else if !at.Lower {
			move.Side = sensitivity.Upper
		}
		followers[parameter] = append(followers[parameter], move)
	}
	return followers, nil
}
