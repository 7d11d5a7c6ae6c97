package nl

import (
	"bytes"
	"encoding/binary"
	"strings"
)

// Header holds what the reader needs from the first ten lines.
type Header struct {
	Name       string
	Variables  int
	Rows       int
	Objectives int
	Integers   int

	NonlinearRows   int
	JacobianEntries int
	GradientEntries int
	Defined         int
	LogicalRows     int
}

// maxOptions is the most options that AMPL writes on line 1.
const maxOptions = 9

// ReadHeader reads the first ten lines alone.
func ReadHeader(data []byte) (h Header, err error) {
	defer catch(&err)
	s := scanner{data: data}
	return s.header(), nil
}

// header leaves the scanner at the end of line 10 of text, or at the first byte of binary.
func (s *scanner) header() (h Header) {
	format := s.firstLine(&h)
	sizes := s.headerLine(3, "the numbers of variables, rows and objectives")
	h.Variables, h.Rows, h.Objectives, h.LogicalRows = sizes[0], sizes[1], sizes[2], sizes[5]
	nonlinear := s.headerLine(2, "the numbers of nonlinear rows and objectives")
	h.NonlinearRows = nonlinear[0]
	s.headerLine(2, "the numbers of network rows")
	s.headerLine(2, "the numbers of nonlinear variables")
	machine := s.headerLine(2, "the numbers of network variables and functions")
	isBinary := format != 'g'
	order := s.byteOrder(isBinary, machine[2])
	h.Integers = total(s.headerLine(2, "the numbers of discrete variables"))
	entries := s.headerLine(2, "the numbers of non-zeros")
	h.JacobianEntries, h.GradientEntries = entries[0], entries[1]
	s.headerLine(2, "the lengths of names")
	h.Defined = total(s.headerLine(3, "the numbers of defined variables"))
	if isBinary {
		s.skipComment()
		if bytes.HasPrefix(s.data[s.at:], []byte("\r\n")) {
			s.at++
		}
		s.at = min(s.at+1, len(s.data))
		s.order, s.shortOpcodes = order, format == 'z'
	}
	return h
}

func (s *scanner) firstLine(h *Header) (format byte) {
	if !s.skipEmptyLines() {
		s.fail("the file is empty")
	}
	format = s.data[s.at] | ('a' - 'A')
	if !strings.ContainsRune("gbzh", rune(format)) || s.at+1 < len(s.data) && s.data[s.at+1] > '9' {
		s.expected(`the first line of an .nl file, such as "g3 1 1 0"`)
	}
	if format == 'h' {
		s.fail("the file has 64-bit indices; write it as text (in AMPL, write gNAME)")
	}
	s.at++
	count := 0
	if s.lineHasMore() {
		count = s.integer("the number of options")
	}
	if count < 0 || count > maxOptions {
		s.fail("the number of options is %d; it must be from 0 to %d", count, maxOptions)
	}
	for k := 0; k < count && s.lineHasMore(); k++ {
		s.integer("an option")
	}
	from := s.at
	s.skipComment()
	if _, name, found := bytes.Cut(s.data[from:s.at], []byte("# problem ")); found {
		h.Name = string(bytes.TrimSpace(name))
	}
	return format
}

// headerLine reads the counts on a line. Older writers leave out the later ones.
func (s *scanner) headerLine(required int, what string) (counts [6]int) {
	s.nextLine()
	for k := 0; k < required || s.lineHasMore(); k++ {
		count := s.integer(what)
		if count < 0 {
			s.fail("%s include %d; they cannot be negative", what, count)
		}
		if k < len(counts) {
			counts[k] = count
		}
	}
	return counts
}

func (s *scanner) byteOrder(isBinary bool, arithmetic int) binary.ByteOrder {
	switch {
	case arithmetic == 2:
		return binary.BigEndian
	case arithmetic > 2 && isBinary:
		s.fail("the file's numbers are of arithmetic kind %d, not IEEE; write it as text", arithmetic)
	}
	return binary.LittleEndian
}

func total(counts [6]int) (sum int) {
	for _, count := range counts {
		sum += count
	}
	return sum
}
