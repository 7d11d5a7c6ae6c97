package expr

import (
	"math"
	"strconv"
)

// Op is what a node computes.
type Op uint8

// The operations. A comparison or logical operation gives 1 or 0.
const (
	Variable Op = iota
	Constant
	Sum // a weighted sum of any length
	If

	// Operations of two operands, for Graph.Binary.
	Mul
	Div
	Pow
	Rem // the remainder with the sign of the dividend
	Atan2
	Min
	Max
	Round     // to a number of decimal places
	Precision // to a number of significant digits
	Less
	LessEqual
	Equal
	And
	Or

	// Operations of one operand, for Graph.Unary.
	Not
	Floor
	Ceil
	Trunc
	Sign
	Abs
	Sqrt
	Exp
	Log
	Log10
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Asinh
	Acosh
	Atanh
	Cbrt
	Logistic  // 1/(1 + e⁻ᵃ)
	Bernoulli // a/(eᵃ − 1)
	BernoulliSlope
	BernoulliCurvature // only ever a second derivative, so it has none itself

	// Ops is the number of operations.
	Ops
)

// operations gives each operation its name and meaning. An undefined operand
// gives an undefined result, unless the operand is not needed.
var operations = [Ops]struct {
	name   string
	unary  func(a float64) float64
	binary func(a, b float64) float64
}{
	Variable: {name: "variable"}, Constant: {name: "constant"}, Sum: {name: "sum"}, If: {name: "if"},

	Mul:       {name: "*", binary: func(a, b float64) float64 { return a * b }},
	Div:       {name: "/", binary: func(a, b float64) float64 { return a / b }},
	Pow:       {name: "^", binary: math.Pow},
	Rem:       {name: "mod", binary: math.Mod},
	Atan2:     {name: "atan2", binary: math.Atan2},
	Min:       {name: "min", binary: func(a, b float64) float64 { return min(a, b) }},
	Max:       {name: "max", binary: func(a, b float64) float64 { return max(a, b) }},
	Round:     {name: "round", binary: round},
	Precision: {name: "precision", binary: precision},
	Less:      {name: "<", binary: func(a, b float64) float64 { return truth(a < b, a, b) }},
	LessEqual: {name: "<=", binary: func(a, b float64) float64 { return truth(a <= b, a, b) }},
	Equal:     {name: "==", binary: func(a, b float64) float64 { return truth(a == b, a, b) }},
	And:       {name: "and", binary: func(a, b float64) float64 { return Choose(a, truth(b != 0, b, 0), 0) }},
	Or:        {name: "or", binary: func(a, b float64) float64 { return Choose(a, 1, truth(b != 0, b, 0)) }},

	Not:   {name: "not", unary: func(a float64) float64 { return Choose(a, 0, 1) }},
	Floor: {name: "floor", unary: math.Floor},
	Ceil:  {name: "ceil", unary: math.Ceil},
	Trunc: {name: "trunc", unary: math.Trunc},
	Sign:  {name: "sign", unary: func(a float64) float64 { return Choose(a, math.Copysign(1, a), 0) }},
	Abs:   {name: "abs", unary: math.Abs},
	Sqrt:  {name: "sqrt", unary: math.Sqrt},
	Exp:   {name: "exp", unary: math.Exp},
	Log:   {name: "log", unary: math.Log},
	Log10: {name: "log10", unary: math.Log10},
	Sin:   {name: "sin", unary: math.Sin},
	Cos:   {name: "cos", unary: math.Cos},
	Tan:   {name: "tan", unary: math.Tan},
	Asin:  {name: "asin", unary: math.Asin},
	Acos:  {name: "acos", unary: math.Acos},
	Atan:  {name: "atan", unary: math.Atan},
	Sinh:  {name: "sinh", unary: math.Sinh},
	Cosh:  {name: "cosh", unary: math.Cosh},
	Tanh:  {name: "tanh", unary: math.Tanh},
	Asinh: {name: "asinh", unary: math.Asinh},
	Acosh: {name: "acosh", unary: math.Acosh},
	Atanh: {name: "atanh", unary: math.Atanh},

	Cbrt:               {name: "cbrt", unary: math.Cbrt},
	Logistic:           {name: "logistic", unary: logistic},
	Bernoulli:          {name: "x_over_exp_x_minus_one", unary: func(a float64) float64 { v, _, _ := bernoulli(a); return v }},
	BernoulliSlope:     {name: "x_over_exp_x_minus_one'", unary: func(a float64) float64 { _, v, _ := bernoulli(a); return v }},
	BernoulliCurvature: {name: "x_over_exp_x_minus_one''", unary: func(a float64) float64 { _, _, v := bernoulli(a); return v }},
}

// String is the name of a function, such as "log", or the sign of an operator.
func (op Op) String() string { return operations[op].name }

// UnaryFunc returns the function that op computes, or nil if it does not take one operand.
func (op Op) UnaryFunc() func(a float64) float64 { return operations[op].unary }

// BinaryFunc returns the function that op computes, or nil if it does not take two operands.
func (op Op) BinaryFunc() func(a, b float64) float64 { return operations[op].binary }

// Choose is the meaning of If.
func Choose(condition, then, otherwise float64) float64 {
	switch {
	case math.IsNaN(condition):
		return condition
	case condition != 0:
		return then
	}
	return otherwise
}

// Finite reports whether v is neither NaN nor an infinity.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func truth(holds bool, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case holds:
		return 1
	}
	return 0
}

func round(a, places float64) float64 {
	scale := math.Pow(10, math.Abs(math.Trunc(places)))
	switch {
	case places < 0:
		return math.Round(a/scale) * scale
	case math.IsInf(a*scale, 0):
		return a
	}
	return math.Round(a*scale) / scale
}

func precision(a, digits float64) float64 {
	if !(digits >= 1 && digits < 17) {
		return a
	}
	var buffer [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], a, 'e', int(digits)-1, 64)), 64)
	return rounded
}
