package report

import (
	"bytes"
	"encoding/json"
	"io"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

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
	return WriteJSON(j.w, event)
}

// WriteJSON prints a message as one line of protobuf JSON, zero values included.
func WriteJSON(w io.Writer, message proto.Message) error {
	data, err := protojson.MarshalOptions{EmitDefaultValues: true}.Marshal(message)
	if err != nil {
		return err
	}
	// protojson varies its spacing from build to build, which would trip a grep.
	var line bytes.Buffer
	if err := json.Compact(&line, data); err != nil {
		return err
	}
	line.WriteByte('\n')
	_, err = line.WriteTo(w)
	return err
}

func (jsonLines) Compare([]*History) error { return nil }
