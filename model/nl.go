package model

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/text"
	"github.com/saddle/saddle/model/internal/expr"
	"github.com/saddle/saddle/model/internal/nl"
)

// NoObjective is the NLOptions.Objective that asks for any feasible point.
const NoObjective = -1

// NLOptions says how to read an .nl file. The zero value takes the first objective and sets no limits.
type NLOptions struct {
	Limits    Limits
	Objective int // which one, from 0, or NoObjective
	// RowFile and ColFile are the contents of the .row and .col files, or nil.
	// They hold the names of the rows and of the variables, one to a line.
	RowFile, ColFile []byte
}

// NLHeader holds the sizes in an .nl file, and what a .sol file must echo.
type NLHeader struct {
	Binary                      bool
	Variables, Rows, Objectives int
	Options                     []int   // from line 1, without their count
	VBTol                       float64 // present if Options[1] is 3
	Flags                       int     // bit 0 asks for the result code and suffixes in the .sol
}

// NL is a problem read from an .nl file. Its variables and rows are in the file's order.
type NL struct {
	Header   NLHeader
	Warnings []string // what was relaxed or ignored

	problem interior.Problem
}

// Describe returns what does not depend on x.
func (p *NL) Describe() *interior.Description { return p.problem.Describe() }

// Evaluate fills the outputs of e, up to e.Order. It serves one goroutine at a time.
func (p *NL) Evaluate(ctx context.Context, e *interior.Evaluation) error {
	return p.problem.Evaluate(ctx, e)
}

// ReadNLHeader reads only the first ten lines of an .nl file. It succeeds on
// models that ReadNL refuses, so that a .sol file can say why.
func ReadNLHeader(data []byte) (NLHeader, error) {
	data, err := text.Decode(data)
	if err != nil {
		return NLHeader{}, err
	}
	header, err := nl.ReadHeader(data)
	return publicHeader(header), publicNLError(err, Limits{})
}

// ReadNL reads a model in AMPL's .nl format, text or binary. It does not keep data.
//
// Integer variables are relaxed with a warning, and SOS constraints with them.
// A malformed file gives a *SyntaxError, as does one with imported functions,
// complementarity or logical constraints, or SOS constraints but no integers.
// A model over the limits gives a *LimitError.
func ReadNL(ctx context.Context, data []byte, opts NLOptions) (*NL, error) {
	data, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	if err := checkNLHeader(data, opts); err != nil {
		return nil, err
	}
	m, err := nl.Read(ctx, data, opts.Limits.Depth)
	if err != nil {
		return nil, publicNLError(err, opts.Limits)
	}
	p, d := &NL{Header: publicHeader(m.Header)}, m.Description
	if m.Header.Integers > 0 {
		p.warn("integrality is ignored: %d of the variables will be treated as continuous", m.Header.Integers)
	}
	if m.RelaxedSOS {
		p.warn("the SOS constraints are ignored, along with integrality")
	}
	d.Name = text.String([]byte(m.Header.Name))
	d.Names = p.readNames(opts.ColFile, ".col", m.Header.Variables, 0)
	d.RowNames = p.readNames(opts.RowFile, ".row", m.Header.Rows, m.Header.Objectives)
	var objective expr.Node
	if len(m.Objectives) == 0 || opts.Objective == NoObjective {
		objective = m.Graph.Const(0)
	} else {
		objective, d.Maximize = m.Objectives[opts.Objective], m.Maximize[opts.Objective]
		if len(m.Objectives) > 1 {
			p.warn("the model has %d objectives; all but number %d, counted from 1, are ignored", len(m.Objectives), opts.Objective+1)
		}
	}
	if p.problem, err = compile(ctx, d, &m.Graph, objective, m.Rows, opts.Limits); err != nil {
		return nil, err
	}
	return p, nil
}

func checkNLHeader(data []byte, opts NLOptions) error {
	h, err := nl.ReadHeader(data)
	if err != nil {
		return publicNLError(err, opts.Limits)
	}
	if opts.Objective < NoObjective || opts.Objective >= max(h.Objectives, 1) {
		return fmt.Errorf("there is no objective number %d, counted from 1: the model has %d", opts.Objective+1, h.Objectives)
	}
	return opts.Limits.check(h.Variables, h.Rows, h.JacobianEntries)
}

func publicHeader(h nl.Header) NLHeader {
	return NLHeader{
		Binary: h.Binary, Variables: h.Variables, Rows: h.Rows, Objectives: h.Objectives,
		Options: h.Options, VBTol: h.VBTol, Flags: h.Flags,
	}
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

func (p *NL) warn(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

// readNames returns the first count names of a file that may have extra more.
// A file of any other length is from another model, and would mislead.
func (p *NL) readNames(file []byte, kind string, count, extra int) []string {
	if len(file) == 0 {
		return nil
	}
	file, err := text.Decode(file)
	if err != nil {
		p.warn("the %s file is ignored: %v", kind, err)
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
		p.warn("the %s file is ignored: it has %d names where %d are needed", kind, found, count)
		return nil
	}
	return slices.Clip(names)
}
