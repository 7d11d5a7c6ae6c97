package engine

import (
	"bytes"
	"cmp"
	"context"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
)

// reserve gives the error of ctx if that is what ended its wait.
func (e Engine) reserve(ctx context.Context, bytes int64) error {
	if e.Reserve == nil {
		return nil
	}
	if err := e.Reserve(ctx, bytes); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return nil
}

// workspace estimates what a solve holds besides its factors: some fifty vectors,
// and a few copies of each matrix entry with its indices.
func workspace(variablesAndRows, entries int) int64 {
	return 400*int64(variablesAndRows) + 64*int64(entries)
}

// workspaceOf measures the form in which p is solved, with any hidden variables and rows.
func workspaceOf(p interior.Problem) int64 {
	d := p.Describe()
	if restated, ok := p.(interface{ DescribeRestated() *interior.Description }); ok {
		d = restated.DescribeRestated()
	}
	return workspace(len(d.Start)+len(d.RowLower), d.Jacobian.Len()+d.Hessian.Len())
}

// expressionSpace estimates what expressions take once read, from the length of their text. Half is for
// their graph, which the workspace replaces, and half for their derivatives, which ask for more if they need it.
func expressionSpace(text int) int64 { return 12 * int64(text) }

// tableSpace estimates what an MPS file takes while it is read, which the workspace then replaces.
// A line gives a name, which a map holds, and up to two entries.
func tableSpace(text []byte) int64 {
	return 160 * int64(max(bytes.Count(text, []byte("\n")), bytes.Count(text, []byte("\r"))))
}

// limitsWithin returns limits under which the derivatives use up their half of an advance before they ask for more.
func (e Engine) limitsWithin(ctx context.Context, advance *int64) model.Limits {
	limits := e.modelLimits()
	reserve := func(bytes int64) error { return e.reserve(ctx, bytes) }
	limits.Reserver = &lender{reserve: reserve, advance: advance, kept: *advance / 2}
	return limits
}

// lender lends memory to package model.
type lender struct {
	reserve func(bytes int64) error
	advance *int64 // reserved, and not yet lent
	kept    int64  // the part of it that is not to be
}

func (l *lender) Reserve(bytes int64) error {
	prepaid := min(bytes, *l.advance-l.kept)
	if *l.advance -= prepaid; prepaid == bytes {
		return nil
	}
	if err := l.reserve(bytes - prepaid); err != nil {
		return refusal{err}
	}
	return nil
}

// refusal marks the error of a lender, which is no fault of any field.
type refusal struct{ error }
