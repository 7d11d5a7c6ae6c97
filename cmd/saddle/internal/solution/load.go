package solution

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/saddle/saddle/cmd/saddle/internal/input"
	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// Load reads a JSON file that Write saved, or a person wrote in its image.
func Load(path string) (*pb.Result, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("reading the warm start: %w", err)
	}
	result, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; a warm start is the JSON that --out saves", path, err)
	}
	return result, nil
}

func parse(data []byte) (*pb.Result, error) {
	data, err := input.PlainJSON(data)
	if err != nil {
		return nil, err
	}
	var saved struct{ Variables, Rows []item }
	if err := json.Unmarshal(data, &saved); err != nil {
		return nil, locate(err, data)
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

func locate(err error, data []byte) error {
	line := func(offset int64) int { return 1 + bytes.Count(data[:min(int(offset), len(data))], []byte("\n")) }
	if fault, ok := errors.AsType[*json.SyntaxError](err); ok {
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
