package report

import (
	"bytes"
	"encoding/json"
	"io"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

type jsonLines struct {
	w     io.Writer
	quiet bool
}

// NewJSON returns a Printer of one line of protobuf JSON for each event or, if quiet, for each result.
func NewJSON(w io.Writer, quiet bool) Printer { return jsonLines{w, quiet} }

func (j jsonLines) Event(event *pb.SolveResponse) error {
	if j.quiet && event.GetResult() == nil {
		return nil
	}
	data, err := protojson.MarshalOptions{EmitDefaultValues: true}.Marshal(event)
	if err != nil {
		return err
	}
	// protojson varies its spacing from build to build, which would trip a grep.
	var line bytes.Buffer
	if err := json.Compact(&line, data); err != nil {
		return err
	}
	line.WriteByte('\n')
	_, err = line.WriteTo(j.w)
	return err
}

func (jsonLines) Compare([]*History) error { return nil }
