// Package report shows a solve to a person, or to a program as JSON.
package report

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// Printable keeps text from a model or a server to one line, and from controlling the terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// Name returns the name of variable or row i, or else its index in brackets.
func Name(names []string, i int) string {
	if i < len(names) && names[i] != "" {
		return Printable(names[i])
	}
	return "[" + strconv.Itoa(i) + "]"
}

// Sizes describes a problem and the method chosen for it, in one line.
func Sizes(s *pb.Started) string {
	sizes := fmt.Sprintf("%s, %s, %s", count(s.Variables, "variable", "variables"),
		count(s.Equalities, "equality", "equalities"), count(s.Inequalities, "inequality", "inequalities"))
	if s.Algorithm == pb.Algorithm_ALGORITHM_NEWTON {
		sizes = count(s.Equalities, "equation", "equations")
	}
	return fmt.Sprintf("%s (algorithm=%s mode=%s inner=%s memory=%d threads=%d)", sizes,
		wire.Word(s.Algorithm), wire.Word(s.Options.GetMode()), wire.Word(s.InnerSolver), s.Options.GetMemory(), s.Threads)
}

// count writes a number, with commas between its thousands, and its noun.
func count(n int32, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	digits := strconv.Itoa(int(n))
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits + " " + many
}
