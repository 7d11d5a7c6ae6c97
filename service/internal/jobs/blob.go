package jobs

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"
)

const (
	// recordInline and journalInline are the most bytes that stay out of the object store. In
	// base64, and in base64 again when they are read, they fit NATS's default payload of 1 MiB.
	recordInline  = 32 << 10
	journalInline = 256 << 10
	// chunkBytes is one synced write of an object. In base64, as it is read, it too fits that payload.
	chunkBytes = 640 << 10
	// objectBytes bounds an object, which is sent without waiting: JetStream drops what its stream cannot buffer.
	objectBytes = 8 << 20
	// timePerByte lengthens a try at an object, as if the store took only a quarter of a megabyte a second.
	timePerByte = 4 * time.Microsecond
)

// blob is bytes of any size: in place, or in objects whose names begin with their job's ref.
type blob struct {
	Data    []byte   `json:"data,omitempty"`
	Objects []string `json:"objects,omitempty"`
}

func (s *Store) putBlob(ctx context.Context, job ref, data []byte, inline int) (b blob, err error) {
	if err := s.embedded.checkRoom(len(data), roomToRun); err != nil {
		return blob{}, err
	}
	if len(data) <= inline {
		return blob{Data: data}, nil
	}
	for piece := range slices.Chunk(data, objectBytes) {
		name := fmt.Sprintf("%s.%s", job, rand.Text())
		if err := s.retryWithin(ctx, tryTimeout+time.Duration(len(piece))*timePerByte, func(ctx context.Context) error {
			options := &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(len(piece), chunkBytes))}
			_, err := s.objects.Put(ctx, jetstream.ObjectMeta{Name: name, Opts: options}, bytes.NewReader(piece))
			return err
		}); err != nil {
			s.dropBlob(ctx, b)
			return blob{}, err
		}
		b.Objects = append(b.Objects, name)
	}
	return b, nil
}

func (s *Store) getBlob(ctx context.Context, b blob) (data []byte, err error) {
	if len(b.Objects) == 0 {
		return b.Data, nil
	}
	for _, name := range b.Objects {
		if data, err = s.appendObject(ctx, data, name); err != nil {
			return nil, err
		}
	}
	return data, nil
}

// appendObject asks the stream's leader for each chunk. The object store's own reading
// makes a consumer, which a cluster may place on a node that has just died.
func (s *Store) appendObject(ctx context.Context, data []byte, name string) ([]byte, error) {
	var info *jetstream.ObjectInfo
	if err := s.retry(ctx, func(ctx context.Context) (err error) {
		info, err = s.objects.GetInfo(ctx, name)
		return damagedIfMissing(err)
	}); err != nil {
		return nil, err
	}
	start, last := len(data), uint64(0)
	data = slices.Grow(data, int(min(info.Size, objectBytes)))
	for range info.Chunks {
		var chunk []byte
		err := s.retry(ctx, func(ctx context.Context) (err error) {
			chunk, last, err = s.chunkAfter(ctx, objectsPrefix+"C."+info.NUID, last)
			return damagedIfMissing(err)
		})
		if err != nil {
			return nil, err
		}
		data = append(data, chunk...)
	}
	digest := sha256.New()
	if digest.Write(data[start:]); jetstream.GetObjectDigestValue(digest) != info.Digest {
		return nil, damaged("a part of it has changed")
	}
	return data, nil
}

// chunkAfter returns the next chunk of a subject and its sequence; after an error, the sequence given.
func (s *Store) chunkAfter(ctx context.Context, subject string, sequence uint64) ([]byte, uint64, error) {
	request := fmt.Appendf(nil, `{"seq": %d, "next_by_subj": %q}`, sequence+1, subject)
	reply, err := s.conn.RequestWithContext(ctx, jetstream.DefaultAPIPrefix+"STREAM.MSG.GET."+objectsStreamName, request)
	if err != nil {
		return nil, sequence, err
	}
	chunk, err := parseStoredMessage(reply.Data)
	return chunk.Data, max(sequence, chunk.Seq), err
}

type storedMessage struct {
	Seq  uint64
	Data []byte
}

// parseStoredMessage reads JetStream's reply to a request for a message. Where it can, it cuts the data
// out first, since Stream.GetMsg would scan it as JSON, at several times the cost of all else.
func parseStoredMessage(reply []byte) (storedMessage, error) {
	var envelope struct {
		Error   *jetstream.APIError
		Message storedMessage
	}
	before, rest, _ := bytes.Cut(reply, []byte(`"data":"`))
	if encoded, after, found := bytes.Cut(rest, []byte(`"`)); found {
		if data, err := base64.StdEncoding.AppendDecode(nil, encoded); err == nil {
			envelope.Message.Data, reply = data, slices.Concat(before, []byte(`"cut":0`), after)
		}
	}
	if err := json.Unmarshal(reply, &envelope); err != nil {
		return storedMessage{}, err
	}
	if envelope.Error != nil {
		return storedMessage{}, envelope.Error
	}
	return envelope.Message, nil
}

func damagedIfMissing(err error) error {
	if errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, jetstream.ErrMsgNotFound) {
		return damaged("a part of it is missing")
	}
	return err
}

func (s *Store) getMessage(ctx context.Context, b blob, into proto.Message) error {
	data, err := s.getBlob(ctx, b)
	if err == nil && proto.Unmarshal(data, into) != nil {
		return damaged("a message of it cannot be parsed")
	}
	return err
}

// dropBlob frees a blob's objects if it can. What it leaves, a sweep removes once their job is gone.
func (s *Store) dropBlob(ctx context.Context, b blob) {
	for _, name := range b.Objects {
		_ = s.dropObject(ctx, name)
	}
}

// dropObject purges an object's chunks and then its description. The object store's
// own deletion writes a marker, which stays for good and which a full store refuses.
func (s *Store) dropObject(ctx context.Context, name string) error {
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	info, err := s.objects.GetInfo(ctx, name)
	if err != nil {
		return err
	}
	if err := s.purge(ctx, s.objectsStream, objectsPrefix+"C."+info.NUID); err != nil {
		return err
	}
	return s.purge(ctx, s.objectsStream, objectsPrefix+"M."+base64.URLEncoding.EncodeToString([]byte(name)))
}

// objectNames lists the objects from their subjects, which takes no consumer.
func (s *Store) objectNames(ctx context.Context) ([]string, error) {
	names, err := s.names(ctx, s.objectsStream, objectsPrefix+"M.")
	for i, encoded := range names {
		name, _ := base64.URLEncoding.DecodeString(encoded) // the object store wrote it
		names[i] = string(name)
	}
	return names, err
}

func jobOfObject(name string) ref { return ref(name[:max(strings.LastIndexByte(name, '.'), 0)]) }
