package nl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/model/internal/expr"
)

func (r *reader) segment(key byte) {
	h, d := &r.Header, &r.Description
	switch key {
	case 'C':
		i := r.claim(key, "a row", r.rowParts, nonlinearPart)
		r.Rows[i] = r.Graph.Sum(expr.Term{Weight: 1, Node: r.Rows[i]}, r.expression())
	case 'O':
		i := r.claim(key, "an objective", r.objectiveParts, nonlinearPart)
		r.Maximize[i] = r.integer("the objective's sense") != 0
		r.Objectives[i] = r.Graph.Sum(expr.Term{Weight: 1, Node: r.Objectives[i]}, r.expression())
	case 'J':
		r.jacobianEntries += r.addLinear(&r.Rows[r.claim(key, "a row", r.rowParts, linearPart)])
	case 'G':
		r.gradientEntries += r.addLinear(&r.Objectives[r.claim(key, "an objective", r.objectiveParts, linearPart)])
	case 'V':
		r.definedVariable()
	case 'x':
		r.sparseVector(d.Start, "a variable", "a starting value")
	case 'd':
		if d.Duals.Row == nil {
			d.Duals.Row = make([]float64, h.Rows)
		}
		r.sparseVector(d.Duals.Row, "a row", "a starting dual")
	case 'r':
		r.Pairs = nil
		d.RowLower, d.RowUpper = r.bounds(h.Rows, true)
	case 'b':
		d.Lower, d.Upper = r.bounds(h.Variables, false)
	case 'k', 'K':
		r.skipColumnCounts()
	case 'S':
		r.suffix()
	case 'F':
		r.importedFunction()
	case 'L':
		r.refuseLogic()
	default:
		r.at--
		r.fail("%q does not begin a segment; a count before it may be too small", r.data[r.at:r.at+1])
	}
}

// claim reads the number of a row or an objective, and marks one part of it as read.
func (r *reader) claim(key byte, what string, read []part, p part) int {
	i := r.index(what, len(read))
	if read[i]&p != 0 {
		r.fail("segment %c%d appears twice; remove one", key, i)
	}
	read[i] |= p
	return i
}

// addLinear adds a J or G segment to a function, and returns its length.
func (r *reader) addLinear(function *expr.Node) int {
	if entries, ok := r.ahead.take(&r.scanner); ok {
		r.operands = append(r.operands[:0], entries...)
	} else {
		r.operands = r.appendEntries(r.operands[:0])
	}
	count := len(r.operands)
	r.operands = append(r.operands, expr.Term{Weight: 1, Node: *function})
	*function = r.Graph.Sum(r.operands...)
	r.operands = r.operands[:0]
	return count
}

// appendEntries reads a J or G segment from its count on.
func (r *reader) appendEntries(entries []expr.Term) []expr.Term {
	count := r.count("the number of entries")
	entries = slices.Grow(entries, min(count, r.Header.Variables))
	for range count {
		r.nextLine()
		variable := expr.Var(r.index("a variable", r.Header.Variables))
		entries = append(entries, expr.Term{Node: variable, Weight: r.finite("a coefficient")})
	}
	return entries
}

func (r *reader) definedVariable() {
	j := r.index("a defined variable", r.Header.Variables+len(r.defined))
	k := j - r.Header.Variables
	if k < 0 || r.defined[k] != undefined {
		r.fail("segment V%d defines a variable that already exists", j)
	}
	count := r.count("the number of linear terms")
	r.integer("the place where the variable is used")
	for range count {
		r.nextLine()
		r.operands = append(r.operands, expr.Term{Node: r.variable(), Weight: r.finite("a coefficient")})
	}
	nonlinear := r.expression()
	r.defined[k] = r.Graph.Sum(append(r.operands, nonlinear)...)
	r.operands = r.operands[:0]
}

func (r *reader) sparseVector(dst []float64, owner, what string) {
	for range r.count("the number of entries") {
		r.nextLine()
		i := r.index(owner, len(dst))
		dst[i] = r.finite(what)
	}
}

func (r *reader) bounds(count int, ofRows bool) (lower, upper []float64) {
	lower, upper = make([]float64, count), make([]float64, count)
	for i := range count {
		lower[i], upper[i] = math.Inf(-1), math.Inf(1)
		const what = "a kind of bound, from 0 to 4, or 5 for a row"
		kind := r.key(what)
		if r.order == nil && r.wordEnd() > r.at || kind == '5' && !ofRows {
			kind = 0
		}
		switch kind {
		case '0':
			lower[i], upper[i] = r.number("a lower bound"), r.number("an upper bound")
		case '1':
			upper[i] = r.number("an upper bound")
		case '2':
			lower[i] = r.number("a lower bound")
		case '3':
		case '4':
			lower[i] = r.finite("a fixed value")
			upper[i] = lower[i]
		case '5':
			r.pair(i)
		default:
			r.at--
			r.unexpectedKey(what)
		}
	}
	return lower, upper
}

func (r *reader) pair(row int) {
	r.integer("which bounds of the complementing variable are finite") // segment b tells too
	j := r.integer("the number of the complementing variable")
	if j < 1 || j > r.Header.Variables {
		r.fail("row %d complements variable %d; here the variables count from 1 to %d", row, j, r.Header.Variables)
	}
	r.Pairs = append(r.Pairs, Pair{Row: row, Variable: j - 1})
}

func (r *reader) unexpectedKey(what string) {
	if r.order == nil {
		r.expected(what)
	}
	r.fail("expected %s, but found %q", what, r.data[r.at:r.at+1])
}

// skipColumnCounts passes over a layout of the Jacobian that is not needed, since the expressions give it.
func (r *reader) skipColumnCounts() {
	for range r.integer("the number of columns") { // −1 if there are no variables
		r.nextLine()
		r.integer("a column count")
	}
}

// The bits of a suffix's kind.
const (
	suffixOwner = 3 // variables, rows, objectives or the problem
	suffixReal  = 4
)

const scalingSuffix = "scaling_factor"

func (r *reader) suffix() {
	h := &r.Header
	kind, count, name := r.integer("the kind of suffix"), r.count("the number of entries"), r.name("the suffix's name")
	owners := [...]int{h.Variables, h.Rows, h.Objectives, 1}[kind&suffixOwner]
	onVariables := kind&suffixOwner == 0
	kept := r.keepSuffix(name, kind&suffixOwner, owners)
	listed := r.listSuffix(name, kind&suffixOwner)
	for range count {
		r.nextLine()
		i, value := r.index("the owner of a suffix", owners), 0.0
		switch {
		case kind&suffixReal == 0 && r.order != nil:
			value = float64(r.integer("a suffix value"))
		case kept != nil && name != scalingSuffix:
			value = r.finite("a starting dual")
		default:
			value = r.number("a suffix value")
		}
		if kept != nil {
			kept[i] = value
		}
		if listed != nil && value != 0 {
			listed[i] = value
		}
		if onVariables && value != 0 && (name == "sosno" || name == "sos") {
			r.orderedSets(name)
		}
	}
}

// listSuffix returns room for a suffix of the variables or the rows that the caller has asked for, or nil.
func (r *reader) listSuffix(name string, owner int) map[int]float64 {
	if r.suffixPrefix == "" || owner >= len(r.Suffixes) || !strings.HasPrefix(name, r.suffixPrefix) {
		return nil
	}
	if r.Suffixes[owner] == nil {
		r.Suffixes[owner] = map[string]map[int]float64{}
	}
	values := map[int]float64{}
	r.Suffixes[owner][strings.Clone(name)] = values
	return values
}

// orderedSets relaxes SOS constraints along with integer variables, since the
// answer is then only a relaxation's anyway. By themselves they are refused.
func (r *reader) orderedSets(suffix string) {
	if r.Header.Integers == 0 {
		r.refuse(fmt.Sprintf("SOS constraints (suffix %s)", suffix),
			"use a mixed-integer solver; if AMPL made them from piecewise-linear terms, set option pl_linearize 0")
	}
	r.RelaxedSOS = true
}

// keepSuffix returns room for a suffix, or nil if it is of no use.
func (r *reader) keepSuffix(name string, owner, length int) []float64 {
	var byOwner [suffixOwner + 1]*[]float64
	switch name {
	case "ipopt_zL_in":
		byOwner[0] = &r.Description.Duals.Lower
	case "ipopt_zU_in":
		byOwner[0] = &r.Description.Duals.Upper
	case scalingSuffix:
		byOwner = [...]*[]float64{&r.VariableScales, &r.RowScales, &r.ObjectiveScales, nil}
	}
	kept := byOwner[owner]
	if kept == nil {
		return nil
	}
	if *kept == nil {
		*kept = make([]float64, length)
	}
	return *kept
}
