package wire

import (
	"bytes"
	"errors"
	"io"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// chunkBytes is the size above which a request is cut.
const chunkBytes = 1<<20 - 64

// Chunked is a request that may be, or may travel as, a Chunk.
type Chunked interface {
	proto.Message
	GetChunk() *pb.Chunk
}

// SendChunks sends a request, whole if it is small.
func SendChunks[M Chunked](request M, send func(M) error) error {
	if proto.Size(request) <= chunkBytes {
		return send(request)
	}
	data, err := proto.Marshal(request)
	if err != nil {
		return err
	}
	root := request.ProtoReflect()
	field := root.Descriptor().Fields().ByName("chunk")
	for len(data) > 0 {
		n := min(len(data), chunkBytes)
		chunk, piece := &pb.Chunk{Data: data[:n], Last: n == len(data)}, root.New()
		piece.Set(field, protoreflect.ValueOfMessage(chunk.ProtoReflect()))
		if err := send(piece.Interface().(M)); err != nil {
			return err
		}
		data = data[n:]
	}
	return nil
}

// ReceiveChunks is the inverse of SendChunks: it returns the next whole request.
// It tells admit the size so far as the request arrives, and stops at its first error.
func ReceiveChunks[M Chunked](receive func() (M, error), admit func(bytes int64) error) (M, error) {
	var none M
	request, err := receive()
	if err != nil {
		return none, err
	}
	if request.GetChunk() == nil {
		return request, admit(int64(proto.Size(request)))
	}
	var data bytes.Buffer
	for i := 0; ; i++ {
		chunk := request.GetChunk()
		if chunk == nil || populated(request) > 1 {
			return none, Invalid("chunk", "message %d of a chunked request holds something other than a chunk; send chunks alone, and set last on the final one", i)
		}
		if err := admit(int64(data.Len() + len(chunk.GetData()))); err != nil {
			return none, err
		}
		data.Write(chunk.GetData())
		if chunk.GetLast() {
			return parseChunks(request, data.Bytes(), admit)
		}
		if request, err = receive(); errors.Is(err, io.EOF) {
			return none, Invalid("chunk.last", "the stream ended after chunk %d; set last on the final chunk", i)
		} else if err != nil {
			return none, err
		}
	}
}

func parseChunks[M Chunked](like M, data []byte, admit func(int64) error) (M, error) {
	whole := like.ProtoReflect().New().Interface().(M)
	if err := Unmarshal("chunk.data", data, whole, admit); err != nil {
		return whole, err
	}
	if whole.GetChunk() != nil {
		return whole, Invalid("chunk.data", "the chunks join into another chunk; cut a request only once")
	}
	return whole, nil
}

func populated(m proto.Message) (fields int) {
	m.ProtoReflect().Range(func(protoreflect.FieldDescriptor, protoreflect.Value) bool {
		fields++
		return true
	})
	return fields
}
