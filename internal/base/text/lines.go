package text

import (
	"bytes"
	"iter"
)

// Lines yields each line of data with its number, from 1, less the blanks at its end.
// Lines may end in LF, CRLF or, throughout the file, CR.
func Lines(data []byte) iter.Seq2[int, []byte] {
	end := []byte{'\n'}
	if bytes.IndexByte(bytes.TrimRight(data, "\n"), '\n') < 0 {
		end[0] = '\r'
	}
	return func(yield func(int, []byte) bool) {
		for number, rest := 1, data; len(rest) > 0; number++ {
			var line []byte
			line, rest, _ = bytes.Cut(rest, end)
			for len(line) > 0 && line[len(line)-1] <= ' ' {
				line = line[:len(line)-1]
			}
			if !yield(number, line) {
				return
			}
		}
	}
}
