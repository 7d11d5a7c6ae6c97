package input

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// rewriting is a text made from a source, which knows where each of its pieces came from.
type rewriting struct {
	source, text []byte
	origins      []origin
}

// origin says that the text from offset at onwards stands for the source at offset from.
type origin struct{ at, from int }

// span is a range of the source.
type span struct{ from, to int }

func (r *rewriting) bytes(s span) []byte { return r.source[s.from:s.to] }

func (r *rewriting) keep(s span) { r.replace(s, string(r.bytes(s))) }

func (r *rewriting) replace(s span, text string) {
	r.origins = append(r.origins, origin{len(r.text), s.from})
	r.insert(text)
}

func (r *rewriting) insert(text string) { r.text = append(r.text, text...) }

// placeInSource describes the origin of a line and a column of the text, which count from 1.
func (r *rewriting) placeInSource(line, column int) string {
	offset := 0
	for ; line > 1; line-- {
		offset += bytes.IndexByte(r.text[offset:], '\n') + 1
	}
	for ; column > 1; column-- {
		_, size := utf8.DecodeRune(r.text[offset:])
		offset += size
	}
	var piece origin
	for _, o := range r.origins {
		if o.at <= offset {
			piece = o
		}
	}
	return r.place(piece.from + offset - piece.at)
}

// place describes an offset in the source.
func (r *rewriting) place(offset int) string {
	before := r.source[:min(offset, len(r.source))]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return fmt.Sprintf("line %d, column %d", 1+bytes.Count(before, []byte("\n")), 1+utf8.RuneCount(line))
}
