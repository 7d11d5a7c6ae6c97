package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	// namesPerReply is how many subjects, of at most 150 bytes, fit the default payload of 1 MiB with room for
	// those that come meanwhile. JetStream sends up to 100,000 at once, and a leaf node drops its link over that.
	namesPerReply = 4000
	// listTimeout is how long one try at a listing may take.
	listTimeout = time.Minute
)

// errTooManyTickets is final. A work queue allows no second consumer, so a long one cannot be listed.
var errTooManyTickets = status.Error(codes.OutOfRange, "the queue is too long to list")

// names returns, in order, what follows prefix in each subject of a stream that begins with it.
func (s *Store) names(ctx context.Context, stream jetstream.Stream, prefix string) (names []string, err error) {
	err = s.retryWithin(ctx, listTimeout, func(ctx context.Context) (err error) {
		names, err = s.tryNames(ctx, stream, prefix)
		return err
	})
	return names, err
}

func (s *Store) tryNames(ctx context.Context, stream jetstream.Stream, prefix string) ([]string, error) {
	list := subjectsAtOnce
	if s.embedded == nil {
		switch n, err := s.countNames(ctx, stream, prefix); {
		case err != nil || n == 0:
			return nil, err
		case n > namesPerReply && stream.CachedInfo().Config.Retention == jetstream.WorkQueuePolicy:
			return nil, errTooManyTickets
		case n > namesPerReply:
			list = subjectsOneByOne
		}
	}
	names, err := list(ctx, stream, prefix+">")
	for i, subject := range names {
		names[i] = strings.TrimPrefix(subject, prefix)
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

// countNames makes one try at the number of subjects that begin with prefix, by asking for a page beyond their end.
func (s *Store) countNames(ctx context.Context, stream jetstream.Stream, prefix string) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	request := fmt.Appendf(nil, `{"subjects_filter": %q, "offset": %d}`, prefix+">", math.MaxInt32)
	reply, err := s.conn.RequestWithContext(ctx, jetstream.DefaultAPIPrefix+"STREAM.INFO."+stream.CachedInfo().Config.Name, request)
	if err != nil {
		return 0, err
	}
	var page struct {
		Error *jetstream.APIError
		Total int
	}
	if err := json.Unmarshal(reply.Data, &page); err != nil || page.Error == nil {
		return page.Total, err
	}
	return 0, page.Error
}

func subjectsAtOnce(ctx context.Context, stream jetstream.Stream, filter string) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(filter))
	if err != nil {
		return nil, err
	}
	return slices.Collect(maps.Keys(info.State.Subjects)), nil
}

// subjectsOneByOne has a consumer send the headers of each subject's last message. One that is written meanwhile may come twice.
func subjectsOneByOne(ctx context.Context, stream jetstream.Stream, filter string) (subjects []string, err error) {
	briefly := func() context.Context { // a cluster may place the consumer on a node that has just died
		ctx, cancel := context.WithTimeout(ctx, tryTimeout)
		context.AfterFunc(ctx, cancel)
		return ctx
	}
	consumer, err := stream.CreateConsumer(briefly(), jetstream.ConsumerConfig{
		FilterSubject: filter, DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy, HeadersOnly: true,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 2 * tryTimeout,
	})
	if err != nil {
		return nil, err
	}
	defer func() { _ = stream.DeleteConsumer(briefly(), consumer.CachedInfo().Name) }() // or else it expires
	for state := consumer.CachedInfo(); state.NumPending > 0; {
		batch, err := consumer.Fetch(int(min(state.NumPending, namesPerReply)), jetstream.FetchMaxWait(tryTimeout))
		if err != nil {
			return nil, err
		}
		for message := range batch.Messages() {
			subjects = append(subjects, message.Subject())
			if about, err := message.Metadata(); err == nil && about.NumPending == 0 && about.Sequence.Consumer == uint64(len(subjects)) {
				return subjects, nil // or the batch would wait for messages that were deleted meanwhile
			}
		}
		if state, err = consumer.Info(briefly()); err != nil {
			return nil, err
		}
		if state.Delivered.Consumer != uint64(len(subjects)) {
			return nil, errors.New("a part of a listing was lost on its way")
		}
	}
	return subjects, nil
}
