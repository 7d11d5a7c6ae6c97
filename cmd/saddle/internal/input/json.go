package input

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/internal/base/text"
)

// PlainJSON returns a JSON file, however it was saved, as strict JSON in UTF-8. It may change data.
func PlainJSON(data []byte) ([]byte, error) {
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
	return standardNumbers(data), nil
}

// standardNumbers turns Fortran's 1D-3 into 1e-3, and quotes the bare Infinity that Python writes.
func standardNumbers(data []byte) []byte {
	const infinity = "Infinity"
	var rewritten []byte
	copied := 0
	for at, inString := 1, false; at < len(data); at++ {
		switch c := data[at]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			at++
		case inString:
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
	if err := protojson.Unmarshal(data, request); err != nil {
		return nil, reword(err, data, request.ProtoReflect().Descriptor())
	}
	return request, nil
}

// reword puts an error of protojson in the form of the other readers' errors.
func reword(err error, data []byte, root protoreflect.MessageDescriptor) error {
	message := strings.TrimLeft(strings.TrimPrefix(err.Error(), "proto:"), " \u00a0")
	message = regexp.MustCompile(`^(?:syntax error )?\(line (\d+):(\d+)\)`).ReplaceAllString(message, "line $1, column $2")
	if _, field, ok := strings.Cut(message, "unknown field "); ok {
		if guess := option.Nearest(strings.Trim(field, `"`), fieldNames(root)); guess != "" && `"`+guess+`"` != field {
			message += "; did you mean " + guess + "?"
		}
	}
	if place, _, ok := strings.Cut(message, "unexpected token"); ok && json.Valid(data) {
		if err := checkObject(json.NewDecoder(bytes.NewReader(data)), "", root); err != nil {
			message = place + err.Error()
		}
	}
	if strings.HasSuffix(message, "unexpected EOF") {
		message = "the JSON ends too soon; the file may be truncated, or lack a closing bracket"
	}
	return errors.New(message)
}

// fieldNames lists the fields of a message and of those within it, none of which holds itself.
func fieldNames(message protoreflect.MessageDescriptor) (names []string) {
	for i := range message.Fields().Len() {
		field := message.Fields().Get(i)
		if names = append(names, string(field.Name())); field.Message() != nil {
			names = append(names, fieldNames(field.Message())...)
		}
	}
	return names
}
