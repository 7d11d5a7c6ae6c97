package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// errSuperseded tells a worker that its job is no longer its own.
var errSuperseded = status.Error(codes.Aborted, "another worker has taken the job, or it was deleted")

// page is one message of a journal: a run of events, which share one write to the disk.
type page struct {
	versioned
	Claim  int   `json:"claim"` // of its writer
	First  int64 `json:"first"` // the position of its first event
	Count  int64 `json:"count"`
	Events blob  `json:"events,omitzero"` // WatchJobResponses, each after its length as a varint

	sequence uint64
}

func (p page) end() int64 { return p.First + p.Count }

// parsePage takes the outcome of a read. If there was no message, the page's sequence is zero.
func parsePage(message *jetstream.RawStreamMsg, err error) (page, error) {
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return page{}, nil
	} else if err != nil {
		return page{}, err
	}
	p := page{sequence: message.Sequence}
	err = decode(message.Data, &p)
	return p, err
}

// pageAfter returns the page of a job's journal that follows the one given.
func (s *Store) pageAfter(ctx context.Context, job ref, before page) (p page, err error) {
	err = s.retry(ctx, func(ctx context.Context) (err error) {
		p, err = parsePage(s.journals.GetMsg(ctx, before.sequence+1, jetstream.WithGetMsgSubject(journalPrefix+string(job))))
		return err
	})
	return p, err
}

// eachEvent passes on the events of a page.
func (s *Store) eachEvent(ctx context.Context, p page, see func(*pb.WatchJobResponse) error) error {
	data, err := s.getBlob(ctx, p.Events)
	for position := p.First; err == nil && position < p.end(); position++ {
		event := new(pb.WatchJobResponse)
		encoded, n := protowire.ConsumeBytes(data)
		if n < 0 || proto.Unmarshal(encoded, event) != nil {
			return damaged("an event of it cannot be parsed")
		}
		data, event.Position = data[n:], position
		err = see(event)
	}
	return err
}

// journal writes the events of one claim. Each page is stored only if it follows
// the writer's last, so once a later claim has written, an earlier one cannot.
type journal struct {
	store *Store
	job   ref
	claim int

	mu      sync.Mutex
	last    page
	pending []byte
	count   int64
	err     error // the first; nothing is written after it
}

// takeOver shuts out the workers that had the job before, by writing a page after theirs.
func (j *journal) takeOver(ctx context.Context) error {
	j.err = j.store.retry(ctx, func(ctx context.Context) (err error) {
		switch j.last, err = j.tail(ctx); {
		case err != nil || j.last.Claim == j.claim:
			return err
		case j.last.Claim > j.claim:
			return errSuperseded
		}
		return j.publish(ctx, j.nextPage())
	})
	return j.err
}

// add buffers an event. It waits for the store once the buffer is full, and so slows a solve that outruns it.
func (j *journal) add(ctx context.Context, event *pb.WatchJobResponse) error {
	encoded, err := proto.Marshal(event)
	if err != nil {
		return err
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if len(j.pending)+len(encoded) > journalInline {
		j.writePending(ctx)
	}
	j.pending, j.count = protowire.AppendBytes(j.pending, encoded), j.count+1
	return j.err
}

// flush stores what is buffered, and returns the number of events that the journal holds.
func (j *journal) flush(ctx context.Context) (int64, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.writePending(ctx)
	return j.last.end(), j.err
}

func (j *journal) writePending(ctx context.Context) {
	if j.count == 0 || j.err != nil {
		return
	}
	p := j.nextPage()
	p.Count = j.count
	if p.Events, j.err = j.store.putBlob(ctx, j.job, j.pending, journalInline); j.err != nil {
		return
	}
	j.err = j.store.retry(ctx, func(ctx context.Context) error { return j.append(ctx, p) })
	j.pending, j.count = j.pending[:0], 0
}

func (j *journal) nextPage() page {
	return page{versioned: versioned{format}, Claim: j.claim, First: j.last.end()}
}

// append makes one try at a page, of which an earlier try may have succeeded unseen.
func (j *journal) append(ctx context.Context, p page) error {
	conflict := j.publish(ctx, p)
	if !isConflict(conflict) {
		return conflict
	}
	switch tail, err := j.tail(ctx); {
	case err != nil:
		return err
	case tail.sequence == j.last.sequence:
		return conflict // with a write that is still on its way
	case tail.Claim == j.claim && tail.end() == p.end():
		j.last = tail
		return nil
	}
	return errSuperseded
}

func (j *journal) tail(ctx context.Context) (page, error) {
	return parsePage(j.store.journals.GetLastMsgForSubject(ctx, journalPrefix+string(j.job)))
}

func (j *journal) publish(ctx context.Context, p page) error {
	data, _ := json.Marshal(p) // numbers and bytes cannot fail
	ack, err := j.store.js.Publish(ctx, journalPrefix+string(j.job), data, jetstream.WithExpectLastSequencePerSubject(j.last.sequence))
	if err == nil {
		j.last, j.last.sequence = p, ack.Sequence
	}
	return err
}
