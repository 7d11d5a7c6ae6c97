package input

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// Run is the options of one solve.
type Run struct {
	Label   string // what sets it apart from the other runs, such as "memory=4"
	Options *pb.Options
}

// comparableKeys lists the keys that may take several values. For others, a comma
// is more likely a decimal comma or a thousands separator, and so an error.
var comparableKeys = []string{"mode", "inner", "memory", "forcing"}

// Runs returns a run for each combination of the values that settings list. Of a repeated key, the last counts.
func Runs(settings []Setting) ([]Run, error) {
	runs := []Run{{Options: new(pb.Options)}}
	for i, s := range settings {
		values := []string{s.Value}
		if slices.Contains(comparableKeys, s.Key) {
			values = strings.Split(s.Value, ",")
		}
		if slices.ContainsFunc(settings[i+1:], func(later Setting) bool { return later.Key == s.Key }) {
			values = values[:1]
		}
		var next []Run
		for _, run := range runs {
			for _, value := range values {
				variant, value := Run{run.Label, proto.CloneOf(run.Options)}, strings.TrimSpace(value)
				if err := wire.SetOption(variant.Options, s.Key, value); err != nil {
					return nil, s.Fault(err)
				}
				if len(values) > 1 {
					variant.Label = strings.TrimSpace(run.Label + " " + s.Key + "=" + value)
				}
				next = append(next, variant)
			}
		}
		runs = next
	}
	return runs, nil
}

// Over returns the run's options laid over those that came with a request.
func (r Run) Over(own *pb.Options) *pb.Options {
	if own == nil {
		return r.Options
	}
	merged := proto.CloneOf(own)
	proto.Merge(merged, r.Options)
	return merged
}
