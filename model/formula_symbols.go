package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/halt"
)

// symbol is a variable or a parameter, or an array of either.
type symbol struct {
	size      int       // of an array; 0 for one number
	first     int       // its place among the problem's variables, or -1 if it is a constant
	values    []float64 // of a parameter
	declaring int       // its place in its list of declarations
}

func (s symbol) kind() string {
	if s.values != nil {
		return "parameter"
	}
	return "variable"
}

// symbolTable holds what Formulas declares. An array takes no room in it.
type symbolTable struct {
	symbols   map[string]symbol
	names     []string // in the order of their declarations
	variables int      // with every element counted
	nameBytes int      // of those elements, roughly
}

// mostElements keeps the numbers of variables and rows well within 32 bits.
const mostElements = 1 << 29

func (f *Formulas) declare(limits Limits, meter *halt.Meter) (*symbolTable, error) {
	if len(f.Variables) == 0 {
		return nil, fieldErrorf("variables", "there are none; declare each name that the formulas use")
	}
	t := &symbolTable{symbols: make(map[string]symbol, len(f.Variables)+len(f.Parameters))}
	for j, v := range f.Variables {
		meter.Spend(1)
		size := min(v.size(), mostElements+1)
		if err := cmp.Or(v.check(), t.add(v.Name, symbol{size: size, first: t.variables, declaring: j})); err != nil {
			return nil, within("variables", j, err)
		}
		t.variables, t.nameBytes = t.variables+max(size, 1), t.nameBytes+size*len(v.Name)
		if err := cmp.Or(limits.check(t.variables, 0, 0), Limits{Variables: mostElements}.check(t.variables, 0, 0)); err != nil {
			return nil, err
		}
	}
	for k, p := range f.Parameters {
		meter.Spend(1 + len(p.Values))
		s := symbol{size: len(p.Values), first: -1, values: orFilled(p.Values, 1, p.Value), declaring: k}
		if err := cmp.Or(p.check(), t.add(p.Name, s)); err != nil {
			return nil, within("parameters", k, err)
		}
	}
	return t, nil
}

// within places the *FieldError of an item in its list.
func within(list string, index int, err error) error {
	if fault, ok := errors.AsType[*FieldError](err); ok {
		return &FieldError{Field: fmt.Sprintf("%s[%d].%s", list, index, fault.Field), Err: fault.Err}
	}
	return err
}

func (t *symbolTable) add(name string, s symbol) error {
	if name == "" || nameLength(name) != len(name) {
		return fieldErrorf("name", "%.40q is not a name; give a letter or _, then letters, digits and _", name)
	}
	if other, taken := t.symbols[name]; taken {
		return fieldErrorf("name", "%.40q is the name of %s %d too; rename one", name, other.kind(), other.declaring)
	}
	t.symbols[name], t.names = s, append(t.names, name)
	return nil
}

func (v Variable) elements() Elements {
	if v.Elements == nil {
		return Elements{}
	}
	return *v.Elements
}

// size is 0 unless v is an array.
func (v Variable) size() int {
	e := v.elements()
	return cmp.Or(v.Size, len(e.Starts), len(e.Lowers), len(e.Uppers))
}

func (v Variable) bounds() (lower, upper float64) {
	return valueOr(v.Lower, math.Inf(-1)), valueOr(v.Upper, math.Inf(1))
}

func (v Variable) check() error {
	e, inf := v.elements(), math.Inf(1)
	switch lower, upper := v.bounds(); {
	case v.Size < 0:
		return fieldErrorf("size", "it is %d; give the number of elements, or none for a single variable", v.Size)
	case !finiteOr(v.Start, 0):
		return notFinite("start", v.Start, 0)
	case !finiteOr(lower, -inf):
		return notFinite("lower", lower, -inf)
	case !finiteOr(upper, inf):
		return notFinite("upper", upper, inf)
	}
	return cmp.Or(
		checkEach("start", v.Start != 0, e.Starts, v.size(), 0),
		checkEach("lower", v.Lower != nil, e.Lowers, v.size(), -inf),
		checkEach("upper", v.Upper != nil, e.Uppers, v.size(), inf),
	)
}

// checkEach checks the list that may take the place of a field with one number.
func checkEach(field string, hasOne bool, each []float64, size int, absent float64) error {
	if len(each) == 0 {
		return nil
	}
	if hasOne {
		return fieldErrorf(field+"s", "%s is set too; give only one of them", field)
	}
	return checkVector(field+"s", each, size, "element", absent)
}

func (p Parameter) check() error {
	if !finiteOr(p.Value, 0) {
		return notFinite("value", p.Value, 0)
	}
	return checkEach("value", p.Value != 0, p.Values, len(p.Values), 0)
}

// describe appends the name, start and bounds of each element of v.
func (v Variable) describe(d *interior.Description, meter *halt.Meter) {
	lower, upper := v.bounds()
	e, size := v.elements(), v.size()
	at := func(each []float64, k int, otherwise float64) float64 {
		if len(each) == 0 {
			return otherwise
		}
		return each[k]
	}
	for k := range max(size, 1) {
		meter.Spend(1)
		name := v.Name
		if size > 0 {
			name += "[" + strconv.Itoa(k) + "]"
		}
		d.Names, d.Start = append(d.Names, name), append(d.Start, at(e.Starts, k, v.Start))
		d.Lower, d.Upper = append(d.Lower, at(e.Lowers, k, lower)), append(d.Upper, at(e.Uppers, k, upper))
	}
}

// vary makes parameters fixed variables, after those that there are, and returns their declarations.
func (t *symbolTable) vary(names []string) (fixed []Variable, err error) {
	for _, name := range names {
		s := t.symbols[name]
		if s.values == nil || s.first >= 0 {
			return nil, fieldErrorf("parameters", "%.40q is not one of them, or is named twice", name)
		}
		s.first, t.variables = t.variables, t.variables+len(s.values)
		v := Variable{Name: name, Elements: &Elements{Starts: s.values, Lowers: s.values, Uppers: s.values}}
		if s.size == 0 {
			v = Variable{Name: name, Start: s.values[0], Lower: &s.values[0], Upper: &s.values[0]}
		}
		t.symbols[name], fixed = s, append(fixed, v)
	}
	return fixed, nil
}

// expandScales repeats each factor for every element of what it scales, if there is one for each declaration.
func expandScales(factors []float64, counts []int) (expanded []float64) {
	if len(factors) != len(counts) {
		return factors
	}
	for k, count := range counts {
		expanded = append(expanded, slices.Repeat(factors[k:k+1], count)...)
	}
	return expanded
}

func valueOr(value *float64, otherwise float64) float64 {
	if value == nil {
		return otherwise
	}
	return *value
}
