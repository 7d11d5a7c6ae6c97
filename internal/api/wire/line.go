package wire

import (
	"bytes"
	"encoding/json"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

// JSONLine returns a message as one line of protobuf JSON, zero values included.
func JSONLine(message proto.Message) ([]byte, error) {
	data, err := protojson.MarshalOptions{EmitDefaultValues: true}.Marshal(message)
	if err != nil {
		return nil, err
	}
	// protojson varies its spacing from build to build, which would trip a grep.
	line := bytes.NewBuffer(make([]byte, 0, len(data)+1))
	if err := json.Compact(line, data); err != nil {
		return nil, err
	}
	return append(line.Bytes(), '\n'), nil
}
