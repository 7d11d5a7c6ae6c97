// Package halt lets the end of a context break out of deeply nested loops that
// have no other reason to return an error. It unwinds by a panic, which never
// leaves the function that defers Catch.
package halt

import "context"

// workPerLook takes from a fraction of a millisecond to a few.
const workPerLook = 1 << 14

// Meter counts the work of one goroutine, and now and then looks at a context.
// A short job never looks, and so always finishes. The zero value never halts.
type Meter struct {
	ctx  context.Context
	work int
}

// On returns a meter that halts once ctx has ended.
func On(ctx context.Context) Meter { return Meter{ctx: ctx} }

// Spend records work, in units of about one entry or one token.
func (m *Meter) Spend(work int) {
	if m.work += work; m.work >= workPerLook {
		m.look()
	}
}

type halted struct{ err error }

func (m *Meter) look() {
	if m.work = 0; m.ctx != nil && m.ctx.Err() != nil {
		panic(halted{m.ctx.Err()})
	}
}

// With halts at once, for a reason other than a context.
func With(err error) { panic(halted{err}) }

// Catch puts the reason in *err if the work has halted. Defer it.
func Catch(err *error) {
	switch value := recover().(type) {
	case nil:
	case halted:
		*err = value.err
	default:
		panic(value)
	}
}
