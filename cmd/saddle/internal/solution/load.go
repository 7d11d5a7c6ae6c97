package solution

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/saddle/saddle/cmd/saddle/internal/input"
	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// Load reads a file that Write saved, or a person wrote in its image, or the events that --json printed.
func Load(path string) (*pb.Result, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("reading the warm start: %w", err)
	}
	result, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; a warm start is what --out saves or --json prints", path, err)
	}
	return result, nil
}

// listing is the part of a solution that a warm start uses.
type listing struct{ Variables, Rows []item }

func parse(data []byte) (*pb.Result, error) {
	data, err := input.PlainText(data)
	if err != nil {
		return nil, err
	}
	read := readCSV
	if input.LooksLikeJSON(data) {
		read = readJSON
	}
	saved, err := read(data)
	if err != nil {
		return nil, err
	}
	if len(saved.Variables) == 0 {
		return nil, errors.New(`it lists no "variables"`)
	}
	if j := slices.IndexFunc(saved.Variables, func(it item) bool { return it.Value == nil }); j >= 0 {
		return nil, fmt.Errorf(`variables[%d] has no "value"`, j)
	}
	return &pb.Result{
		VariableNames: names(saved.Variables), RowNames: names(saved.Rows),
		X:          numbers(saved.Variables, func(it item) *float64 { return it.Value }),
		LowerDuals: numbers(saved.Variables, func(it item) *float64 { return it.LowerDual }),
		UpperDuals: numbers(saved.Variables, func(it item) *float64 { return it.UpperDual }),
		RowDuals:   numbers(saved.Rows, func(it item) *float64 { return it.Dual }),
	}, nil
}

// readJSON reads one listing, or a stream of events whose last result counts.
func readJSON(data []byte) (saved listing, err error) {
	if data, err = input.PlainJSON(data); err != nil {
		return saved, err
	}
	for decoder := json.NewDecoder(bytes.NewReader(data)); ; {
		var document struct {
			listing
			Result json.RawMessage
		}
		start := decoder.InputOffset()
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return saved, nil
		} else if err != nil {
			return saved, locate(err, data, start)
		}
		if document.Variables != nil {
			saved = document.listing
		} else if document.Result != nil {
			if saved, err = readResult(document.Result); err != nil {
				return saved, err
			}
		}
	}
}

func readResult(data []byte) (saved listing, err error) {
	r := new(pb.Result)
	if err := (protojson.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(data, r); err != nil {
		return saved, fmt.Errorf(`within "result": %w`, err)
	}
	for j := range r.X {
		saved.Variables = append(saved.Variables, variable(r, j))
	}
	for i := range r.RowDuals {
		saved.Rows = append(saved.Rows, row(r, i))
	}
	return saved, nil
}

// locate adds its line to the error of the document at start.
func locate(err error, data []byte, start int64) error {
	line := func(offset int64) int { return 1 + bytes.Count(data[:min(int(start+offset), len(data))], []byte("\n")) }
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the JSON ends too soon, so the file may be truncated")
	}
	// A Decoder's offset of a syntax error leaves out the blanks between documents.
	if fault, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data[start:], new(struct{}))); ok && errors.As(err, new(*json.SyntaxError)) {
		return fmt.Errorf("line %d: %w", line(fault.Offset), err)
	}
	if fault, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: a JSON %s does not belong here", line(fault.Offset), fault.Value)
	}
	return err
}

// names returns nil if no item has a name.
func names(items []item) (all []string) {
	if slices.ContainsFunc(items, func(it item) bool { return it.Name != "" }) {
		for _, it := range items {
			all = append(all, it.Name)
		}
	}
	return all
}

// numbers returns one field of every item, with 0 where it is absent, or nil if no item has it.
func numbers(items []item, field func(item) *float64) (all []float64) {
	for i, it := range items {
		if value := field(it); value != nil {
			if all == nil {
				all = make([]float64, len(items))
			}
			all[i] = *value
		}
	}
	return all
}
