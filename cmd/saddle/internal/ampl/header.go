package ampl

import (
	"bytes"
	"compress/gzip"
	"io"
	"strconv"
	"strings"

	"github.com/saddle/saddle/internal/base/text"
)

// header is what a .sol file depends on in the first lines of its .nl file.
type header struct {
	options         []int
	boundTolerance  string // AMPL's vbtol, if the options call for it
	variables, rows int
	wantsSuffixes   bool // and the result code
}

// readHeader reads what it can. A malformed file still gets a .sol, which holds the reader's error.
func readHeader(data []byte) header {
	h := header{options: []int{1, 1, 0}}
	var lines []string
	for _, line := range text.Lines(head(data)) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		if line = bytes.TrimSpace(line); len(line) > 0 {
			lines = append(lines, string(line))
		}
	}
	const sizesLine, flagsLine, flagsField = 1, 5, 3
	if len(lines) > sizesLine {
		h.setOptions(strings.Fields(lines[0][1:])) // past the letter of the format
		if sizes := integers(strings.Fields(lines[sizesLine])); len(sizes) >= 2 {
			h.variables, h.rows = sizes[0], sizes[1]
		}
	}
	if len(lines) > flagsLine {
		fields := integers(strings.Fields(lines[flagsLine]))
		h.wantsSuffixes = len(fields) > flagsField && fields[flagsField]&1 != 0
	}
	return h
}

func (h *header) setOptions(words []string) {
	const fewest, withTolerance = 2, 3 // callers cannot read a .sol with fewer
	values := integers(words)
	if len(values) == 0 || values[0] < fewest || values[0] >= len(values) {
		return
	}
	count := values[0]
	if h.options = values[1 : 1+count]; h.options[1] == withTolerance {
		h.boundTolerance = append(words, "0")[1+count]
	}
}

// head returns the start of a file as plain text.
func head(data []byte) []byte {
	const enough = 4096
	if archive, err := gzip.NewReader(bytes.NewBuffer(data)); err == nil {
		data, _ = io.ReadAll(io.LimitReader(archive, enough))
	}
	data, _ = text.Decode(data[:min(len(data), enough)])
	return data
}

// integers parses words up to the first that is no integer.
func integers(words []string) (values []int) {
	for _, word := range words {
		value, err := strconv.Atoi(word)
		if err != nil {
			break
		}
		values = append(values, value)
	}
	return values
}
