package report

import (
	"io"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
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
	line, err := wire.JSONLine(message)
	if err == nil {
		_, err = w.Write(line)
	}
	return err
}

func (jsonLines) Compare([]*History) error { return nil }
