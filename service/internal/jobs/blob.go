package jobs

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/base64"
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
	// objectBytes bounds an object, which is sent without waiting: JetStream drops what its stream cannot buffer.
	objectBytes   = 8 << 20
	objectTimeout = 30 * time.Second
)

// blob is bytes of any size: in place, or in objects whose names begin with their job's ref.
type blob struct {
	Data    []byte   `json:"data,omitempty"`
	Objects []string `json:"objects,omitempty"`
}

func (s *Store) putBlob(ctx context.Context, job ref, data []byte, inline int) (b blob, err error) {
	if err := s.embedded.checkRoom(len(data), roomToWrite); err != nil {
		return blob{}, err
	}
	if len(data) <= inline {
		return blob{Data: data}, nil
	}
	for piece := range slices.Chunk(data, objectBytes) {
		name := fmt.Sprintf("%s.%s", job, rand.Text())
		if err := s.retryWithin(ctx, objectTimeout, func(ctx context.Context) error {
			_, err := s.objects.PutBytes(ctx, name, piece)
			return err
		}); err != nil {
			s.dropBlob(ctx, b)
			return blob{}, err
		}
		b.Objects = append(b.Objects, name)
	}
	return b, nil
}

func (s *Store) getBlob(ctx context.Context, b blob) ([]byte, error) {
	if len(b.Objects) == 0 {
		return b.Data, nil
	}
	pieces := make([][]byte, len(b.Objects))
	for i, name := range b.Objects {
		if err := s.retryWithin(ctx, objectTimeout, func(ctx context.Context) (err error) {
			if pieces[i], err = s.objects.GetBytes(ctx, name); errors.Is(err, jetstream.ErrObjectNotFound) {
				return damaged("a part of it is missing")
			}
			return err
		}); err != nil {
			return nil, err
		}
	}
	return bytes.Join(pieces, nil), nil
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
