package model

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/base/halt"
	"github.com/saddle/saddle/internal/base/text"
)

// MPSOptions says how to read an MPS file. The zero value sets no limits.
type MPSOptions struct {
	Limits Limits
}

// ReadMPS reads an MPS or QPS file, in fixed or free form, once it has been
// gunzipped. The warnings say what was relaxed or ignored. docs/files.md gives
// the conventions. A fault in the file is a *SyntaxError or a *LimitError.
func ReadMPS(ctx context.Context, data []byte, opts MPSOptions) (_ *Blocks, warnings []string, err error) {
	defer halt.Catch(&err)
	if data, err = text.Decode(data); err != nil {
		return nil, nil, err
	}
	// Nothing marks the form. Free form reads every fixed file too, unless a name has a space.
	r := newMPSReader(ctx, opts.Limits)
	if err = r.read(data); errors.As(err, new(*SyntaxError)) {
		fixed := newMPSReader(ctx, opts.Limits)
		fixed.fixed = true
		if fixedErr := fixed.read(data); fixedErr == nil || fixed.line > r.line || errors.As(fixedErr, new(*LimitError)) {
			r, err = fixed, fixedErr
		}
	}
	if err != nil {
		return nil, nil, err
	}
	return &r.q, r.warnings, nil
}

// mpsReader holds the state of one pass over a file.
type mpsReader struct {
	q        Blocks
	warnings warningList
	limits   Limits
	meter    halt.Meter
	fixed    bool // fields are found by column, not between blanks

	line      int
	section   string
	readEntry func(fields [][]byte) error // for the data lines of the section

	commentSaysMax bool // as PuLP notes the sense, and no OBJSENSE has overruled it
	secondModel    bool // one follows ENDATA

	objective     string // the name of its row
	rowIndex      map[string]int
	rows          []mpsRow
	columnIndex   map[string]int
	columns       []mpsColumn
	unlisted      []string          // the columns that COLUMNS left out
	inIntegers    bool              // between INTORG and INTEND
	sets          map[string]string // the RHS, RANGES and BOUNDS sets in use
	squares       mpsSquares
	squareEntries int
}

func newMPSReader(ctx context.Context, limits Limits) *mpsReader {
	return &mpsReader{
		limits: limits, meter: halt.On(ctx),
		rowIndex: map[string]int{}, columnIndex: map[string]int{}, sets: map[string]string{},
	}
}

func (r *mpsReader) read(data []byte) error {
	var fields [][]byte
	for number, line := range text.Lines(data) {
		r.meter.Spend(1)
		if r.line = number; len(line) == 0 || line[0] == '*' {
			r.commentSaysMax = r.commentSaysMax || bytes.HasPrefix(line, []byte("*SENSE:Max"))
			continue
		}
		fields = splitFree(fields[:0], line)
		var err error
		switch {
		case r.section == "ENDATA" && !r.resumes(fields):
		case r.section == "ENDATA" || r.isHeader(line, fields):
			_, argument, _ := bytes.Cut(line, fields[0])
			err = r.startSection(strings.ToUpper(string(fields[0])), text.String(bytes.TrimSpace(argument)))
		default:
			if err = r.dataLine(line, fields); err != nil {
				err = r.explainMisplaced(err, line)
			}
		}
		if err != nil {
			return err
		}
		if r.secondModel {
			break
		}
	}
	if r.section != "ENDATA" {
		r.line = max(r.line, 1)
		return r.errorf("the file ends before ENDATA; add that line, unless the file is truncated")
	}
	return r.finish()
}

// resumes reports whether a line after ENDATA opens a quadratic section, which some writers append to the linear model.
func (r *mpsReader) resumes(fields [][]byte) bool {
	if len(fields) == 0 || len(fields) > 2 {
		return false
	}
	keyword := strings.ToUpper(string(fields[0]))
	if r.secondModel = keyword == "ROWS"; r.secondModel {
		r.warnings.add("a second model follows ENDATA, and is ignored")
	}
	return slices.Contains(mpsQuadraticSections, keyword)
}

// explainMisplaced gives the real fault of a comment or a section's name that was taken for data.
func (r *mpsReader) explainMisplaced(err error, line []byte) error {
	switch first := splitFree(nil, line)[0]; {
	case !errors.As(err, new(*SyntaxError)):
		return err
	case first[0] == '*':
		return r.errorf("this is not a line of data; if it is a comment, move its * to column 1")
	case line[0] > ' ' && string(first) != r.section && slices.Contains(mpsPlainSections, string(first)):
		return r.errorf("this is not a line of data; if it opens the section %s, remove what follows that word", first)
	}
	return err
}

var (
	mpsPlainSections     = []string{"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA"}
	mpsNamedSections     = []string{"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX"}
	mpsRowSections       = []string{"ROWS", "LAZYCONS", "USERCUTS"}
	mpsQuadraticSections = []string{"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"}
	mpsRefusedSections   = []string{"SOS", "SETS", "INDICATORS", "CSECTION", "GENCONS", "PWLOBJ"}
)

// isHeader tells a section's first line from data, which in free form may start in column 1 too.
func (r *mpsReader) isHeader(line []byte, fields [][]byte) bool {
	if len(fields) == 1 {
		return r.section != "OBJSENSE" && r.section != "OBJNAME" || isSectionName(fields[0])
	}
	if line[0] <= ' ' && r.section != "" {
		return false
	}
	keyword := strings.ToUpper(string(fields[0]))
	if keyword == "NAME" {
		return r.section != "COLUMNS"
	}
	if keyword == "LAZYCONS" { // Gurobi adds how lazy they are
		return slices.Contains(mpsRowSections, r.section)
	}
	return slices.Contains(mpsNamedSections, keyword) || keyword == "CSECTION"
}

func isSectionName(word []byte) bool {
	keyword := strings.ToUpper(string(word))
	return slices.Contains(mpsPlainSections, keyword) || slices.Contains(mpsNamedSections, keyword)
}

func (r *mpsReader) startSection(keyword, argument string) error {
	if err := r.endSquares(); err != nil {
		return err
	}
	r.section, r.readEntry = keyword, nil
	switch keyword {
	case "NAME":
		r.q.Name, _, _ = strings.Cut(argument, "  ")
	case "OBJSENSE", "OBJSENS":
		r.section, r.readEntry = "OBJSENSE", r.readSense
		return r.readArgument(argument)
	case "OBJNAME":
		r.readEntry = r.readObjectiveName
		return r.readArgument(argument)
	case "ROWS", "LAZYCONS", "USERCUTS":
		r.readEntry = r.readRow
	case "COLUMNS":
		r.readEntry = r.readColumn
	case "RHS":
		r.readEntry = r.readRightSide
	case "RANGES":
		r.readEntry = r.readRange
	case "BOUNDS":
		r.readEntry = r.readBound
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX":
		r.readEntry = r.readSquare
		return r.startSquares(argument)
	case "ENDATA":
	default:
		return r.unknownSection(keyword)
	}
	return nil
}

func (r *mpsReader) readArgument(argument string) error {
	if argument == "" {
		return nil
	}
	return r.readEntry([][]byte{[]byte(argument)})
}

func (r *mpsReader) unknownSection(keyword string) error {
	if slices.Contains(mpsRefusedSections, keyword) {
		return r.errorf("a smooth solver cannot honour the section %s; remove it to solve the relaxation", keyword)
	}
	known := slices.Concat(mpsPlainSections, mpsNamedSections)
	return r.errorf("%.40q is neither a section nor a whole line of data%s",
		keyword, cmp.Or(suggestion(keyword, known), "; the sections are "+strings.Join(known, ", ")))
}

func (r *mpsReader) dataLine(line []byte, words [][]byte) error {
	if r.readEntry == nil {
		return r.errorf("expected a section of an MPS file, such as NAME or ROWS, not %.40q; "+
			"start a comment with *, and export a model in another format as MPS or .nl", text.String(line))
	}
	fields := words
	if r.fixed && len(words) > 1 && !isMarker(words) {
		var ok bool
		if fields, ok = splitFixed(words[:0], line); !ok {
			return r.errorf("a name has a space, so fields must start in columns 2, 5, 15, 25, 40 and 50; these do not")
		}
	}
	return r.readEntry(r.withoutComment(fields))
}

// withoutComment drops the fields from a $ onwards, unless that field is a name.
func (r *mpsReader) withoutComment(fields [][]byte) [][]byte {
	for k := 2; k < len(fields); k++ {
		if fields[k][0] != '$' {
			continue
		}
		_, isRow := lookUp(r.rowIndex, fields[k])
		if _, isColumn := lookUp(r.columnIndex, fields[k]); !isRow && !isColumn {
			return fields[:k]
		}
	}
	return fields
}

func (r *mpsReader) errorf(format string, args ...any) error {
	return r.errorAt(r.line, format, args...)
}

func (r *mpsReader) errorAt(line int, format string, args ...any) error {
	return &SyntaxError{Line: line, Reason: fmt.Sprintf(format, args...)}
}
