package model

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/text"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/model/internal/nl"
)

// NoObjective is the NLOptions.Objective that asks for any feasible point.
const NoObjective = -1

// NLOptions says how to read an .nl file. The zero value takes the first objective and sets no limits.
type NLOptions struct {
	Limits    Limits
	Objective int // which one, from 1 like AMPL's objno, or NoObjective. Zero: the first
	Threads   int // the most to read with; 0 is 1. The result does not depend on it
	// RowFile and ColFile are the contents of the .row and .col files, or nil.
	// They hold the names of the rows and of the variables, one to a line.
	RowFile, ColFile []byte
}

// ReadNL reads a model in AMPL's .nl format, text or binary, once it has been gunzipped. The
// variables and rows keep the file's order. The warnings say what was relaxed or ignored. It does not keep data.
//
// A complementarity row evaluates to its pair's error, which must be zero; in a Result it has its body's value.
// Integer variables are relaxed with a warning, and SOS constraints with them.
// A malformed file gives a *SyntaxError, as does one with imported functions that are not built in,
// logical constraints, or SOS constraints but no integers.
// A model over the limits gives a *LimitError.
func ReadNL(ctx context.Context, data []byte, opts NLOptions) (_ interior.Problem, warnings []string, err error) {
	if data, err = text.Decode(data); err != nil {
		return nil, nil, err
	}
	if err := checkNLHeader(data, opts); err != nil {
		return nil, nil, err
	}
	m, err := nl.Read(ctx, data, opts.Limits.Depth, opts.Threads)
	if err != nil {
		return nil, nil, publicNLError(err, opts.Limits)
	}
	var w warningList
	if m.Header.Integers > 0 {
		w.add("integrality is ignored: %d of the variables will be treated as continuous", m.Header.Integers)
	}
	if m.RelaxedSOS {
		w.add("the SOS constraints are ignored, along with integrality")
	}
	d := m.Description
	d.Name = text.String([]byte(m.Header.Name))
	d.Names = readNames(&w, opts.ColFile, ".col", m.Header.Variables, 0)
	d.RowNames = readNames(&w, opts.RowFile, ".row", m.Header.Rows, m.Header.Objectives)
	d.Scales = suffixScales(&w, m, opts.Objective)
	var objective expr.Node
	if len(m.Objectives) == 0 || opts.Objective == NoObjective {
		objective = m.Graph.Const(0)
	} else {
		number := max(opts.Objective, 1)
		objective, d.Maximize = m.Objectives[number-1], m.Maximize[number-1]
		if len(m.Objectives) > 1 {
			w.add("the model has %d objectives; all but number %d, counted from 1, are ignored", len(m.Objectives), number)
		}
	}
	pairs := statePairs(&d, &m.Graph, m.Rows, m.Pairs)
	problem, err := compileSmooth(ctx, d, &m.Graph, objective, m.Rows, pairs, opts.Limits)
	return problem, w, err
}

// ReadNLSuffixes returns the suffixes of an .nl file whose names begin with prefix, which must not be empty.
// Each maps the index of a variable, or of a row, to its value, if that is not zero. Its errors are those of ReadNL.
func ReadNLSuffixes(ctx context.Context, data []byte, prefix string) (variables, rows map[string]map[int]float64, err error) {
	if data, err = text.Decode(data); err != nil {
		return nil, nil, err
	}
	m, err := nl.ReadSuffixes(ctx, data, prefix)
	if err != nil {
		return nil, nil, publicNLError(err, Limits{})
	}
	return m.Suffixes[0], m.Suffixes[1], nil
}

func checkNLHeader(data []byte, opts NLOptions) error {
	h, err := nl.ReadHeader(data)
	if err != nil {
		return publicNLError(err, opts.Limits)
	}
	if opts.Objective < NoObjective || opts.Objective > max(h.Objectives, 1) {
		return fieldErrorf("objective", "it is %d, but the model has %d; count from 1", opts.Objective, h.Objectives)
	}
	return opts.Limits.check(h.Variables, h.Rows, h.JacobianEntries)
}

func publicNLError(err error, limits Limits) error {
	if syntax, ok := errors.AsType[*nl.SyntaxError](err); ok {
		return &SyntaxError{Line: syntax.Line, Offset: syntax.Offset, Reason: syntax.Reason}
	}
	if deep, ok := errors.AsType[*nl.DepthError](err); ok {
		return limits.checkDepth(deep.Depth)
	}
	return err
}

// readNames returns the first count names of a file that may have extra more.
// A file of any other length is from another model, and would mislead.
func readNames(w *warningList, file []byte, kind string, count, extra int) []string {
	if len(file) == 0 {
		return nil
	}
	file, err := text.Decode(file)
	if err != nil {
		w.add("the %s file is ignored: %v", kind, err)
		return nil
	}
	var names []string
	found := 0
	for line := range bytes.FieldsFuncSeq(file, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		if found++; found <= count {
			names = append(names, text.String(line))
		}
	}
	if found < count || found > count+extra {
		w.add("the %s file is ignored: it has %d names where %d are needed", kind, found, count)
		return nil
	}
	return slices.Clip(names)
}
