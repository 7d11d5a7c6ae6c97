package model

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
)

func everythingNL(t testing.TB) string {
	t.Helper()
	data, err := os.ReadFile("testdata/everything.nl")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// objectiveNL is a file of two free variables and one objective, whose items are separated by spaces.
func objectiveNL(items string) []byte {
	const header = "g3 1 1 0\n2 0 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n"
	return []byte(header + "b\n3\n3\nO0 0\n" + strings.ReplaceAll(items, " ", "\n"))
}

func mustReadNL(t *testing.T, data []byte, opts NLOptions) interior.Problem {
	t.Helper()
	p, _, err := ReadNL(t.Context(), data, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// evaluateAt returns everything at x, with every weight 1.
func evaluateAt(t *testing.T, p interior.Problem, x ...float64) *interior.Evaluation {
	t.Helper()
	e := p.Describe().NewEvaluation()
	e.Order, e.ObjectiveWeight, e.RowWeights = interior.Hessians, 1, slices.Repeat([]float64{1}, len(e.RowValues))
	copy(e.X, x)
	if err := p.Evaluate(t.Context(), e); err != nil {
		t.Fatal(err)
	}
	return e
}

func TestNLHoldsWhatTheFileSays(t *testing.T) {
	p, warnings, err := ReadNL(t.Context(), []byte(everythingNL(t)), NLOptions{
		ColFile: []byte("a\r\nb['x y']\r\nc\r\nd\r\ne\r\n"), RowFile: []byte("r0\nr1\nr2\nr3\nr4\nprofit\ncost"),
	})
	if err != nil {
		t.Fatal(err)
	}
	d, inf := p.Describe(), math.Inf(1)
	e := evaluateAt(t, p, d.Start...)
	var hessian [3][3]float64
	for k, v := range e.Hessian {
		hessian[d.Hessian.Row[k]][d.Hessian.Col[k]] += v
	}
	// At the start v5 = 5, and its gradient is (2, 4).
	for what, c := range map[string][2]any{
		"names":     {fmt.Sprintf("%s %s %s", d.Name, d.Names, d.RowNames), "everything [a b['x y'] c d e] [r0 r1 r2 r3 r4]"},
		"sense":     {d.Maximize, true},
		"start":     {d.Start, []float64{0.5, 2, 3, 0, 0}},
		"lower":     {slices.Concat(d.Lower, d.RowLower), []float64{0, -inf, -10, 1, -inf, -1, -inf, 0.12345678901234568, 2, -inf}},
		"upper":     {slices.Concat(d.Upper, d.RowUpper), []float64{inf, 5, 10, 1, inf, 40, 9, inf, 2, inf}},
		"duals":     {fmt.Sprint(d.Duals), "{[3 0 0 0 -0.125] [0.25 0 0 0 0] [0 -0.5 0 0 0]}"},
		"objective": {e.Objective, 35.5},
		"gradient":  {e.Gradient, []float64{21, 40, 0, 0, 0}},
		"rows":      {e.RowValues, []float64{15, math.Exp(2), 2, 0, 1.5}},
		"Jacobian":  {e.Jacobian, []float64{6, 12, 5, 0, math.Exp(2), 0, 1, 0, 2, -1}},
		"Hessian":   {fmt.Sprintf("%.9g", hessian), fmt.Sprintf("%.9g", [3][3]float64{{8}, {16, 58 + math.Exp(2)}, {2, 4}})},
		"warnings":  {len(warnings), 2},
	} {
		if !reflect.DeepEqual(c[0], c[1]) {
			t.Errorf("%s: got %v; want %v", what, c[0], c[1])
		}
	}
}

func TestNLOptionsChooseTheObjectiveAndStaleNamesAreIgnored(t *testing.T) {
	data := []byte(everythingNL(t))
	for number, want := range map[int]float64{2: 12, NoObjective: 0} {
		p := mustReadNL(t, data, NLOptions{Objective: number})
		if got := evaluateAt(t, p, 0, 0, 0, 0, 2).Objective; got != want || p.Describe().Maximize {
			t.Errorf("objective %d is %v; want %v, minimised", number, got, want)
		}
	}
	if _, _, err := ReadNL(t.Context(), data, NLOptions{Objective: 3}); !errors.As(err, new(*FieldError)) {
		t.Error("a third objective was found among two")
	}
	p, warnings, _ := ReadNL(t.Context(), data, NLOptions{ColFile: []byte("a\nb\n")})
	if p.Describe().Names != nil || !strings.Contains(strings.Join(warnings, "\n"), ".col file is ignored") {
		t.Errorf("names %q, warnings %q; want no names, and a warning", p.Describe().Names, warnings)
	}
}

// binaryNL rewrites a text file in the format "b" or "z".
func binaryNL(file, format string, order binary.AppendByteOrder) []byte {
	lines := strings.Split(strings.TrimSpace(file), "\n")
	lines[0], lines[5] = format+lines[0][1:], " 0 0 1 1"
	if order == binary.BigEndian {
		lines[5] = " 0 0 2 1"
	}
	out := []byte(strings.Join(lines[:10], "\n") + "\n")
	layouts := map[byte]string{'S': "iiw", 'n': "f", 's': "h", 'o': map[string]string{"b": "i", "z": "h"}[format]}
	var segment string
	for _, line := range lines[10:] {
		line, _, _ = strings.Cut(line, "#")
		layout := "if"
		switch key := line[0]; {
		case key > '9':
			if layout = layouts[key] + "iii"; strings.IndexByte("novsl", key) < 0 {
				segment = line
			}
			out, line = append(out, key), line[1:]
		case segment == "r" || segment == "b":
			out, line, layout = append(out, key), line[1:], "ff"
		case strings.HasPrefix(segment, "S1"):
			layout = "ii"
		}
		for k, word := range strings.Fields(line) {
			switch value, _ := strconv.ParseFloat(word, 64); layout[k] {
			case 'i':
				out = order.AppendUint32(out, uint32(int32(value)))
			case 'h':
				out = order.AppendUint16(out, uint16(int16(value)))
			case 'f':
				out = order.AppendUint64(out, math.Float64bits(value))
			case 'w':
				out = append(order.AppendUint32(out, uint32(len(word))), word...)
			}
		}
	}
	return out
}

func TestNLMeansTheSameHoweverItIsSaved(t *testing.T) {
	file := everythingNL(t)
	replace := func(pairs ...string) []byte { return []byte(strings.NewReplacer(pairs...).Replace(file)) }
	wide, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+file)))
	want := mustReadNL(t, []byte(file), NLOptions{})
	for name, data := range map[string][]byte{
		"CRLF": replace("\n", "\r\n"), "CR": replace("\n", "\r"), "BOM": []byte("\ufeff" + file), "UTF-16": wide,
		"tabs": replace("\n0 ", "\n0\t"), "blanks": replace("\n", " \t\n "), "empty lines": []byte("\n" + string(replace("\n", "\n\n"))),
		"no final newline": []byte(strings.TrimSpace(file)), "Fortran": replace("1.25e-1", "1.25D-01", "n10", "n+.1d2"),
		"little-endian": binaryNL(file, "b", binary.LittleEndian), "big-endian": binaryNL(file, "b", binary.BigEndian),
		"short opcodes": binaryNL(file, "z", binary.LittleEndian),
	} {
		t.Run(name, func(t *testing.T) {
			got := mustReadNL(t, data, NLOptions{})
			if !reflect.DeepEqual(got.Describe(), want.Describe()) || !reflect.DeepEqual(evaluateAt(t, got, 2, 3, 4), evaluateAt(t, want, 2, 3, 4)) {
				t.Errorf("got %+v; want %+v, and the same values", got.Describe(), want.Describe())
			}
		})
	}
}

func TestNLOperators(t *testing.T) {
	const hinges = "o64 4 n-3 n-2 n-1 n1 n0.5 n3 n2 " // slopes −3, −1, 0.5 and 2, changing at −2, 1 and 3
	// The value, and the slope by x, at x = 2.75 and y = −4.
	for items, want := range map[string][2]float64{
		"o4 v0 n2": {0.75, 1}, "o4 v1 v0": {-1.25, 1}, "o6 v0 n2": {0.75, 1}, "o6 v1 v0": {0, 0}, "o55 v1 v0": {-1, 0},
		"o11 3 v0 n9 o16 v1": {2.75, 1}, "o12 1 v0": {2.75, 1}, "o13 v0": {2, 0}, "o14 v0": {3, 0}, "o15 o2 v0 v1": {11, 4},
		"o56 v0 n1": {3, 0}, "o57 v0 n1": {2.8, 0}, "o57 o2 n10 v0 n-1": {30, 0}, "o58 v0 n1": {2.7, 0}, "o58 o16 v0 n0": {-2, 0},
		"o22 v0 v1": {0, 0}, "o23 v0 v0": {1, 0}, "o24 v1 n-4": {1, 0}, "o28 v0 v1": {1, 0}, "o29 v1 v0": {0, 0}, "o30 v0 v1": {1, 0},
		"o20 v0 o43 v1": {1, 0}, "o21 v0 v1": {1, 0}, "o34 v0": {0, 0}, "o70 3 v0 v1 n0": {0, 0}, "o71 2 n0 v0": {1, 0},
		"o72 v0 n0 n1": {0, 0}, "o73 v0 v1": {1, 0}, "o59 3 v0 v1 n0": {2, 0}, "o60 4 n-4 v0 v1 v1": {2, 0},
		"o62 n2 v0": {1, 0}, "o63 n2 v0": {0, 0}, "o66 n2 v0": {0, 0}, "o67 n2 v0": {0, 0}, "o68 n2 v0": {1, 0}, "o69 n2 v0": {1, 0},
		"o76 v0 n3": {20.796875, 22.6875}, "o77 v0": {7.5625, 5.5}, "o78 n2 v1": {0.0625, 0}, "o2 n0 o43 v1": {0, 0},
		hinges + "v0": {-0.125, 0.5}, hinges + "v1": {8, 0}, hinges + "o16 v0": {4.25, 3}, hinges + "o16 v1": {2, 0},
	} {
		e := evaluateAt(t, mustReadNL(t, objectiveNL(items), NLOptions{}), 2.75, -4)
		if got := [2]float64{e.Objective, e.Gradient[0]}; got != want {
			t.Errorf("%s gives %v; want %v", items, got, want)
		}
	}
}

// callNL is objectiveNL with the built-in functions declared. An underscore in the items is a space.
func callNL(items string) []byte {
	const functions = "F0 1 -1 cbrt\nF1 1 -1 x_over_exp_x_minus_one\nF2 0 2 signpow\nb\n"
	return []byte(strings.NewReplacer("b\n", functions, "_", " ").Replace(string(objectiveNL(items))))
}

func TestNLBuiltInFunctionsHaveExactDerivatives(t *testing.T) {
	const bernoulli = "f1_1 v0"
	for _, c := range []struct {
		items string
		x     float64
		want  [3]float64 // the value and two derivatives; the long ones are from mpmath
	}{
		{"f0_1 v0", -8, [3]float64{-2, 1.0 / 12, 1.0 / 144}},
		{"o80 v0 n2.5", -4, [3]float64{-32, 20, -7.5}},
		{"f2_2 v0 n1", 0, [3]float64{0, 1, 0}},
		{"o80 n-1 v0", 3, [3]float64{-1, 0, 0}},
		{"o79 v0", math.Log(3), [3]float64{0.75, 0.1875, -0.09375}},
		{"o79 v0", 40, [3]float64{1, math.Exp(-40), -math.Exp(-40)}},
		{"o79 v0", -800, [3]float64{0, 0, 0}},
		{bernoulli, 0, [3]float64{1, -0.5, 1.0 / 6}},
		{bernoulli, 800, [3]float64{0, 0, 0}},
		{bernoulli, -800, [3]float64{800, -1, 0}},
		{bernoulli, 1e-05, [3]float64{0.9999950000083333, -0.4999983333333333, 0.166666666665}},
		{bernoulli, -0.99, [3]float64{1.5753712280502474, -0.6597921592438865, 0.15124272461592253}},
		{bernoulli, 1, [3]float64{0.5819767068693265, -0.33869688733846587, 0.15094757870940276}},
		{bernoulli, -3.5, [3]float64{3.6089818074022992, -0.9187624134713086, 0.055159023847404474}},
		{bernoulli, 30, [3]float64{2.807286890652315e-12, -2.7137106609641673e-12, 2.6201344312762646e-12}},
	} {
		e := evaluateAt(t, mustReadNL(t, callNL(c.items), NLOptions{}), c.x, 0)
		for order, got := range []float64{e.Objective, e.Gradient[0], append(e.Hessian, 0)[0]} {
			if want := c.want[order]; !(math.Abs(got-want) <= 1e-14*math.Abs(want)) {
				t.Errorf("derivative %d of %s at %v is %v; want %v", order, c.items, c.x, got, want)
			}
		}
	}
	for items, want := range map[string]string{"f0_2 v0 v1": "cbrt is called with 2 arguments", "f7_1 v0": "before segment F7", "o81 v0": "not an operator"} {
		if _, _, err := ReadNL(t.Context(), callNL(items), NLOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %q", items, err, want)
		}
	}
}

func TestNLNumbersAreRoundedCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		word := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(20)-10), "feg"[random.IntN(3)], random.IntN(20)-1, 64)
		want, _ := strconv.ParseFloat(word, 64)
		if got := evaluateAt(t, mustReadNL(t, objectiveNL("o0 n"+word+" n"+word), NLOptions{})).Objective; got != 2*want {
			t.Fatalf("%s is read as %v", word, got/2)
		}
	}
}

func TestNLErrorsNameTheLineAndTheCause(t *testing.T) {
	file := everythingNL(t)
	for _, c := range []struct{ old, new, want string }{
		{"g3 1", "NAME 1", "line 1: expected the first line of an .nl file"},
		{" 5 5 2", " 5 -5 2", "line 2: the numbers of variables, rows and objectives include -5"},
		{" 5 5 2", " 99999999999 5 2", "line 2: expected the numbers of variables, rows and objectives that fits 32 bits"},
		{"4 2\n3\nb", "5 1 0\n3\nb", "row 3 complements variable 0; here the variables count from 1 to 5"},
		{"3\nb\n", "3\nb\n5 1 1\n", "expected a kind of bound"},
		{" 5 5 2 1 1", " 5 5 2 1 1 1", "logical constraints"},
		{"S1 1 priority\n2 7", "F0 1 -1 gamma", `line 15: the model has the imported function "gamma"`},
		{"0 0.25", "0 0,25", `line 12: expected a starting dual, but found "0,25"`},
		{"0 0.25", "0 NaN", "line 12: a starting dual is NaN"},
		{"0 0.25", "0", "line 12: the line ends where a starting dual should be"},
		{"0 0.25", "0 0.25 1", `line 12: expected the end of the line, but found "1"`},
		{"o5\nv1", "o5\nv5", "line 20: v5 is used before segment V5"},
		{"o5\nv1", "o5\nv6", "line 20: 6 is out of range for a variable"},
		{"o5\nv1", "o7\nv1", "line 19: o7 is not an operator"},
		{"o5\nv1", "o74\nv1", "line 19: the model has alldiff"},
		{"C3\n", "C2\n", "line 44: segment C2 appears twice"},
		{"x3\n", "x2\n", `line 62: "2" does not begin a segment`},
		{"\n1 9\n", "\n19\n", "line 65: expected a kind of bound"},
	} {
		_, _, err := ReadNL(t.Context(), []byte(strings.Replace(file, c.old, c.new, 1)), NLOptions{})
		if !errors.As(err, new(*SyntaxError)) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v; want %q", c.new, err, c.want)
		}
	}
}

func TestNLRelaxesSOSOnlyAlongWithIntegers(t *testing.T) {
	file := strings.Replace(everythingNL(t), "S1 1 priority", "S0 1 sosno", 1)
	if _, warnings, _ := ReadNL(t.Context(), []byte(file), NLOptions{}); !strings.Contains(strings.Join(warnings, ""), "SOS") {
		t.Errorf("warnings %q do not mention SOS", warnings)
	}
	_, _, err := ReadNL(t.Context(), []byte(strings.Replace(file, " 0 1 0 0 0", " 0 0 0 0 0", 1)), NLOptions{})
	if err == nil || !strings.Contains(err.Error(), "SOS") {
		t.Errorf("ReadNL = %v; want SOS to be refused", err)
	}
}

func TestEveryTruncationOfAnNLFileIsNoticed(t *testing.T) {
	file := everythingNL(t)
	for _, data := range [][]byte{[]byte(strings.TrimSpace(file)), binaryNL(file, "b", binary.LittleEndian)} {
		for size := range data {
			if _, _, err := ReadNL(t.Context(), data[:size], NLOptions{}); !errors.As(err, new(*SyntaxError)) {
				t.Fatalf("the first %d of %d bytes give %v", size, len(data), err)
			}
		}
	}
}

func TestNLStopsAtEachLimit(t *testing.T) {
	for want, limits := range map[string]Limits{"variables": {Variables: 4}, "rows": {Rows: 4}, "entries": {Entries: 9}, "depth": {Depth: 2}} {
		_, _, err := ReadNL(t.Context(), []byte(everythingNL(t)), NLOptions{Limits: limits})
		if over, ok := errors.AsType[*LimitError](err); !ok || over.Limit != want {
			t.Errorf("with %+v: got %v; want the limit on %s", limits, err, want)
		}
	}
	_, _, err := ReadNL(t.Context(), objectiveNL("o44 o0 v0 v1"), NLOptions{Limits: Limits{Entries: 2}})
	if over, ok := errors.AsType[*LimitError](err); !ok || over.Got != 3 {
		t.Errorf("got %v; want a Hessian of 3 entries to be refused", err)
	}
}

func TestFalseSizesInAnNLFileCostNothing(t *testing.T) {
	for _, data := range [][]byte{
		[]byte(strings.Replace(everythingNL(t), " 5 5 2", " 2000000000 5 2", 1)),
		objectiveNL("o54 2000000000 v0"),
		objectiveNL(strings.Repeat("o54 2000 ", 1000)),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := ReadNL(t.Context(), data, NLOptions{})
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; err == nil || spent > 1<<20 {
			t.Errorf("ReadNL = %v after allocating %d bytes", err, spent)
		}
	}
}

func TestNLExpressionsMayBeOfAnyDepth(t *testing.T) {
	const depth = 200_000
	e := evaluateAt(t, mustReadNL(t, objectiveNL(strings.Repeat("o41 o0 v1 ", depth)+"v0"), NLOptions{}), 0, 0)
	if !slices.Equal(e.Gradient, []float64{1, depth}) {
		t.Errorf("the gradient of sin(y + sin(y + … x)) at 0 is %v; want [1 %d]", e.Gradient, depth)
	}
}

func FuzzReadNL(f *testing.F) {
	f.Add([]byte(everythingNL(f)))
	f.Add(binaryNL(everythingNL(f), "z", binary.BigEndian))
	f.Add(callNL("o80 f0_1 v0 f1_1 o79 v1"))
	f.Add(objectiveNL("o54 3 o64 2 n-1 n1 n2 v0 o35 o22 v0 v1 o39 v0 o5 v0 v1 o3 o58 v0 n1 o60 2 v0 v1"))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, _, err := ReadNL(t.Context(), data, NLOptions{Limits: Limits{Entries: 1e5}})
		if err != nil {
			return
		}
		d := p.Describe()
		if err := errors.Join(d.Jacobian.Check(len(d.RowLower), len(d.Start)), d.Hessian.Check(len(d.Start), len(d.Start))); err != nil {
			t.Fatal(err)
		}
		e := d.NewEvaluation()
		e.Order, e.X, e.ObjectiveWeight, e.RowWeights = interior.Hessians, d.Start, 1, slices.Repeat([]float64{1}, len(e.RowValues))
		err = p.Evaluate(t.Context(), e)
		outputs := slices.Concat([]float64{e.Objective}, e.RowValues, e.Gradient, e.Jacobian, e.Hessian)
		undefined := slices.ContainsFunc(outputs, func(v float64) bool { return math.IsNaN(0 * v) })
		if undefined != errors.As(err, new(*newton.UndefinedError)) {
			t.Fatalf("Evaluate = %v, with outputs %v", err, outputs)
		}
	})
}
