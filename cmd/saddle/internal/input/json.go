package input

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/base/text"
)

// PlainText returns a text file, however it was saved, in UTF-8.
func PlainText(data []byte) ([]byte, error) {
	data, err := text.Gunzip(context.Background(), data, int64(limit.Default().MemoryBytes))
	if err != nil {
		return nil, err
	}
	if data, err = text.Decode(data); err != nil {
		return nil, err
	}
	if !utf8.Valid(data) {
		data = []byte(text.String(data))
	}
	return data, nil
}

// PlainJSON returns a JSON file, however it was saved, as strict JSON in UTF-8. It may change data.
func PlainJSON(data []byte) ([]byte, error) {
	data, err := PlainText(data)
	return standardNumbers(blankAsides(data)), err
}

// blankAsides overwrites comments, and commas before a closing bracket, so that all else keeps its place.
func blankAsides(data []byte) []byte {
	comma, last := -1, byte(0) // a comma that follows a value and precedes nothing yet; the last sign
	for at := 0; at < len(data); at++ {
		if length := commentLength(data[at:]); length > 0 {
			for k, c := range data[at : at+length] {
				if c > ' ' {
					data[at+k] = ' '
				}
			}
		}
		c := data[at]
		if c <= ' ' {
			continue
		}
		if (c == ']' || c == '}') && comma >= 0 {
			data[comma] = ' '
		}
		if comma = -1; c == ',' && strings.IndexByte("[{,:", last) < 0 {
			comma = at
		}
		if last = c; c == '"' {
			at = closingQuote(data, at)
		}
	}
	return data
}

// commentLength returns the length of the comment that opens rest, or 0.
func commentLength(rest []byte) int {
	switch {
	case rest[0] == '#' || bytes.HasPrefix(rest, []byte("//")):
		if end := bytes.IndexAny(rest, "\r\n"); end >= 0 {
			return end
		}
		return len(rest)
	case bytes.HasPrefix(rest, []byte("/*")):
		if end := bytes.Index(rest[2:], []byte("*/")); end >= 0 {
			return end + len("/**/")
		}
		return len(rest)
	}
	return 0
}

// closingQuote returns the place of the quote that closes the one at opening, or a place past the end.
func closingQuote(data []byte, opening int) int {
	at := opening + 1
	for ; at < len(data) && data[at] != '"'; at++ {
		if data[at] == '\\' {
			at++
		}
	}
	return at
}

// standardNumbers turns Fortran's 1D-3 into 1e-3, and quotes the bare Infinity that Python writes.
func standardNumbers(data []byte) []byte {
	const infinity = "Infinity"
	var rewritten []byte
	copied := 0
	for at := 1; at < len(data); at++ {
		switch c := data[at]; {
		case c == '"':
			at = closingQuote(data, at)
		case (c == 'd' || c == 'D') && '0' <= data[at-1] && data[at-1] <= '9':
			data[at] = 'e'
		case c == 'I' && bytes.HasPrefix(data[at:], []byte(infinity)):
			before := bytes.TrimSuffix(data[copied:at], []byte("-"))
			rewritten = fmt.Appendf(rewritten, `%s"%s"`, before, data[copied+len(before):at+len(infinity)])
			copied = at + len(infinity)
		}
	}
	if rewritten == nil {
		return data
	}
	return append(rewritten, data[copied:]...)
}

func parseRequest(data []byte) (*pb.SolveRequest, error) {
	data, err := PlainJSON(data)
	if err != nil {
		return nil, err
	}
	request := new(pb.SolveRequest)
	if protojson.Unmarshal(data, request) == nil {
		return request, nil
	}
	full, err := spellOut(data)
	if err != nil {
		return nil, err
	}
	if err := protojson.Unmarshal(full.text, request); err != nil {
		return nil, reword(err, full, request.ProtoReflect().Descriptor())
	}
	return request, nil
}
