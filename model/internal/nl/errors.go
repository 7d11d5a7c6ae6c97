package nl

import "fmt"

// SyntaxError is a fault at one place in a file.
type SyntaxError struct {
	Line   int // from 1; 0 in binary data
	Offset int
	Reason string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, byte %d: %s", e.Line, e.Offset, e.Reason)
}

// bailout carries an error from the scanner up to Read, as in go/parser, so
// that reading a number need not return one.
type bailout struct{ err error }

func catch(err *error) {
	if r := recover(); r != nil {
		b, ours := r.(bailout)
		if !ours {
			panic(r)
		}
		*err = b.err
	}
}

// fail ends the reading with an error at the scanner's place.
func (s *scanner) fail(format string, args ...any) {
	err := &SyntaxError{Offset: s.at, Reason: fmt.Sprintf(format, args...)}
	if s.order == nil {
		err.Line = s.line()
	}
	panic(bailout{err})
}

// line counts the line ends before the scanner: LF, CRLF or CR.
func (s *scanner) line() int {
	line := 1
	for k, c := range s.data[:s.at] {
		if c == '\n' || c == '\r' && (k+1 == len(s.data) || s.data[k+1] != '\n' && s.data[k+1] != '\r') {
			line++
		}
	}
	return line
}

// expected fails, saying what is there in place of what should be.
func (s *scanner) expected(what string) {
	switch word := s.data[s.at:s.wordEnd()]; {
	case s.at == len(s.data) || s.order != nil:
		s.fail("the file ends where %s should be; it is truncated", what)
	case len(word) == 0:
		s.fail("the line ends where %s should be", what)
	default:
		s.fail("expected %s, but found %q", what, word[:min(len(word), 24)])
	}
}

// refuse fails on a feature that is valid, but that a smooth solver cannot use.
func (s *scanner) refuse(feature, advice string) {
	s.fail("the model has %s, which saddle does not support; %s", feature, advice)
}
