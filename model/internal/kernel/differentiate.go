package kernel

import (
	"math"

	"github.com/saddle/saddle/model/internal/expr"
)

// gradient returns the derivative of result by each input, by a reverse sweep.
func (f *formulas) gradient(result ref, inputs []ref) []ref {
	adjoint := make([]ref, len(f.list))
	adjoint[result] = one
	varies := f.dependOnInputs()
	for r := result; r > one; r-- {
		if adjoint[r] == zero {
			continue
		}
		f.current = r
		for which, operand := range f.list[r].operands() {
			if varies[operand] {
				adjoint[operand] = f.add(adjoint[operand], f.mul(adjoint[r], f.partial(r, which)))
			}
		}
	}
	gradient := make([]ref, len(inputs))
	for i, input := range inputs {
		gradient[i] = adjoint[input]
	}
	return gradient
}

// tangents returns the derivative of each wanted formula by one input, by a
// forward sweep. It uses tangent for room.
func (f *formulas) tangents(tangent []ref, wanted []bool, input ref) {
	clear(tangent)
	tangent[input] = one
	for r := input + 1; int(r) < len(tangent); r++ {
		if !wanted[r] {
			continue
		}
		if f.current = f.origin[r]; f.current == zero {
			f.current = r
		}
		for which, operand := range f.list[r].operands() {
			if tangent[operand] != zero {
				tangent[r] = f.add(tangent[r], f.mul(tangent[operand], f.partial(r, which)))
			}
		}
	}
}

func (f formula) operands() [3]ref { return [3]ref{f.a, f.b, f.c} }

func (f *formulas) dependOnInputs() []bool {
	varies := make([]bool, len(f.list))
	for r, x := range f.list {
		varies[r] = x.op == expr.Variable || varies[x.a] || varies[x.b] || varies[x.c]
	}
	return varies
}

// neededFor marks the results, and whatever they are computed from.
func (f *formulas) neededFor(results []ref) []bool {
	needed := make([]bool, len(f.list))
	for _, r := range results {
		needed[r] = true
	}
	for r := len(needed) - 1; r > 0; r-- {
		if x := f.list[r]; needed[r] {
			needed[x.a], needed[x.b], needed[x.c] = true, true, true
		}
	}
	return needed
}

// partial is the derivative of r by its operand 0, 1 or 2. At a kink it is that
// of the first operand of min and max, and of the right side of abs.
func (f *formulas) partial(r ref, which int) ref {
	x := f.list[r]
	switch which {
	case 0:
		return f.partialByFirst(r, x)
	case 1:
		return f.partialBySecond(r, x)
	}
	if x.op == expr.If {
		return f.unary(expr.Not, x.a)
	}
	return zero
}

func (f *formulas) partialByFirst(r ref, x formula) ref {
	a, b := x.a, x.b
	switch x.op {
	case plus, minus, shift, expr.Rem:
		return one
	case scale:
		return f.literal(x.number())
	case expr.Mul:
		return b
	case expr.Div:
		return f.inverse(b)
	case wholePower:
		return f.scale(x.number(), f.power(a, x.number()-1))
	case expr.Pow:
		return f.mul(b, f.intern(lowerPower, a, b, r, 0))
	case lowerPower:
		lower := f.shift(-1, b)
		return f.mul(lower, f.intern(lowerPower, a, lower, r, 0))
	case timesLog:
		return f.binary(timesLog, f.unary(expr.Abs, f.unary(expr.Sign, b)), b)
	case expr.Atan2:
		return f.binary(expr.Div, b, f.add(f.power(a, 2), f.power(b, 2)))
	case expr.Min:
		return f.binary(expr.LessEqual, a, b)
	case expr.Max:
		return f.binary(expr.LessEqual, b, a)
	}
	return f.derivative(r, x.op, a)
}

func (f *formulas) partialBySecond(r ref, x formula) ref {
	a, b := x.a, x.b
	switch x.op {
	case plus:
		return one
	case minus:
		return f.literal(-1)
	case expr.If:
		return f.choose(a, one, zero)
	case expr.Mul:
		return a
	case expr.Div:
		return f.scale(-1, f.mul(r, f.inverse(b)))
	case expr.Pow, lowerPower:
		return f.binary(timesLog, r, a)
	case timesLog:
		return f.choose(a, f.binary(expr.Div, a, b), zero)
	case expr.Rem:
		return f.scale(-1, f.unary(expr.Trunc, f.binary(expr.Div, a, b)))
	case expr.Atan2:
		return f.scale(-1, f.binary(expr.Div, a, f.add(f.power(a, 2), f.power(b, 2))))
	case expr.Min:
		return f.binary(expr.Less, b, a)
	case expr.Max:
		return f.binary(expr.Less, a, b)
	}
	return zero
}

// derivative is that of r = op(a). It is zero for steps and comparisons.
func (f *formulas) derivative(r ref, op expr.Op, a ref) ref {
	oneMinusSquare := func(a ref) ref { return f.shift(1, f.scale(-1, f.power(a, 2))) }
	inverseRoot := func(a ref) ref { return f.inverse(f.unary(expr.Sqrt, a)) }
	switch op {
	case expr.Abs:
		return f.shift(1, f.scale(-2, f.binary(expr.Less, a, zero)))
	case expr.Sqrt:
		return f.scale(0.5, f.inverse(r))
	case expr.Exp:
		return r
	case expr.Log:
		return f.inverse(a)
	case expr.Log10:
		return f.scale(1/math.Ln10, f.inverse(a))
	case expr.Sin:
		return f.unary(expr.Cos, a)
	case expr.Cos:
		return f.scale(-1, f.unary(expr.Sin, a))
	case expr.Tan:
		return f.shift(1, f.power(r, 2))
	case expr.Asin:
		return inverseRoot(oneMinusSquare(a))
	case expr.Acos:
		return f.scale(-1, inverseRoot(oneMinusSquare(a)))
	case expr.Atan:
		return f.inverse(f.shift(1, f.power(a, 2)))
	case expr.Sinh:
		return f.unary(expr.Cosh, a)
	case expr.Cosh:
		return f.unary(expr.Sinh, a)
	case expr.Tanh:
		return oneMinusSquare(r)
	case expr.Asinh:
		return inverseRoot(f.shift(1, f.power(a, 2)))
	case expr.Acosh:
		return inverseRoot(f.shift(-1, f.power(a, 2)))
	case expr.Atanh:
		return f.inverse(oneMinusSquare(a))
	case expr.Cbrt:
		return f.scale(1.0/3, f.power(r, -2))
	case expr.Logistic:
		return f.mul(r, f.unary(expr.Logistic, f.scale(-1, a))) // 1 − r would cancel
	case expr.Bernoulli:
		return f.unary(expr.BernoulliSlope, a)
	case expr.BernoulliSlope:
		return f.unary(expr.BernoulliCurvature, a)
	}
	return zero
}
