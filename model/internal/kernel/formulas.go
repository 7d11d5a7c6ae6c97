package kernel

import (
	"math"

	"github.com/saddle/saddle/model/internal/expr"
)

// The operations that only kernels have. k is a number within the instruction.
const (
	literal    = expr.Ops + iota // k
	parameter                    // parameter k of the term
	plus                         // a + b
	minus                        // a − b
	scale                        // k·a
	shift                        // k + a
	wholePower                   // aᵏ
	lowerPower                   // aᵇ⁻¹, given c = aᵇ
	timesLog                     // a·log b, and 0 where a is 0
)

// ref is the position of a formula. Its operands come before it.
type ref int32

// The first two formulas. An absent operand is zero.
const (
	zero ref = iota
	one
)

// formula is one operation on earlier formulas. A Variable is input k of the term.
type formula struct {
	op      expr.Op
	a, b, c ref
	k       uint64 // the bits of a number, so that NaN equals itself
}

func (f formula) number() float64 { return math.Float64frombits(f.k) }

// formulas builds straight-line code, simplifying as it goes and never repeating itself.
type formulas struct {
	list  []formula
	known map[formula]ref
	// origin is, for a part of a derivative, the operation that was being
	// differentiated, and otherwise zero.
	origin  []ref
	current ref
}

func (f *formulas) reset() {
	if f.known == nil {
		f.known = make(map[formula]ref)
	}
	clear(f.known)
	f.list, f.origin, f.current = f.list[:0], f.origin[:0], zero
	f.literal(0)
	f.literal(1)
}

func (f *formulas) intern(op expr.Op, a, b, c ref, k float64) ref {
	key := formula{op, a, b, c, math.Float64bits(k)}
	r, found := f.known[key]
	if !found {
		r = ref(len(f.list))
		f.known[key] = r
		f.list, f.origin = append(f.list, key), append(f.origin, f.current)
	}
	return r
}

func (f *formulas) literal(k float64) ref {
	if k == 0 {
		k = 0 // not −0
	}
	return f.intern(literal, zero, zero, zero, k)
}

func (f *formulas) input(i int) ref                 { return f.intern(expr.Variable, zero, zero, zero, float64(i)) }
func (f *formulas) unary(op expr.Op, a ref) ref     { return f.intern(op, a, zero, zero, 0) }
func (f *formulas) binary(op expr.Op, a, b ref) ref { return f.intern(op, a, b, zero, 0) }
func (f *formulas) choose(a, b, c ref) ref          { return f.intern(expr.If, a, b, c, 0) }
func (f *formulas) inverse(a ref) ref               { return f.power(a, -1) }

func (f *formulas) negated(a ref) bool { return f.list[a].op == scale && f.list[a].number() == -1 }

func (f *formulas) add(a, b ref) ref {
	a, b = min(a, b), max(a, b)
	switch x, y := f.list[a], f.list[b]; {
	case x.op == literal:
		return f.shift(x.number(), b)
	case y.op == literal:
		return f.shift(y.number(), a)
	case a == b:
		return f.scale(2, a)
	case f.negated(b):
		return f.binary(minus, a, y.a)
	case f.negated(a):
		return f.binary(minus, b, x.a)
	}
	return f.binary(plus, a, b)
}

func (f *formulas) mul(a, b ref) ref {
	a, b = min(a, b), max(a, b)
	switch x, y := f.list[a], f.list[b]; {
	case x.op == literal:
		return f.scale(x.number(), b)
	case y.op == literal:
		return f.scale(y.number(), a)
	case a == b:
		return f.power(a, 2)
	case f.negated(a):
		return f.scale(-1, f.mul(x.a, b))
	case f.negated(b):
		return f.scale(-1, f.mul(a, y.a))
	}
	return f.binary(expr.Mul, a, b)
}

func (f *formulas) scale(k float64, a ref) ref {
	switch x := f.list[a]; {
	case k == 0 || a == zero:
		return zero
	case k == 1:
		return a
	case x.op == literal:
		return f.literal(k * x.number())
	case x.op == scale:
		return f.scale(k*x.number(), x.a)
	}
	return f.intern(scale, a, zero, zero, k)
}

func (f *formulas) shift(k float64, a ref) ref {
	switch x := f.list[a]; {
	case k == 0:
		return a
	case x.op == literal:
		return f.literal(k + x.number())
	}
	return f.intern(shift, a, zero, zero, k)
}

func (f *formulas) power(a ref, k float64) ref {
	switch k {
	case 0:
		return one
	case 1:
		return a
	}
	return f.intern(wholePower, a, zero, zero, k)
}
