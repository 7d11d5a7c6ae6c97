package jobs

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// The names of the store's parts, and of the subjects in them. All are part of the stored format.
const (
	bucketName   = "saddle-jobs"
	objectsName  = "saddle-payloads"
	queueName    = "saddle-queue"
	journalsName = "saddle-events"
	workersName  = "workers"

	objectsStreamName = "OBJ_" + objectsName

	recordPrefix  = "job." // of a key in the bucket
	keyPrefix     = "key."
	bucketPrefix  = "$KV." + bucketName + "."
	objectsPrefix = "$O." + objectsName + "."
	ticketPrefix  = "saddle.queue."
	journalPrefix = "saddle.events."
	changedPrefix = "saddle.changed."
)

// layout holds the store's parts.
type layout struct {
	js                          jetstream.JetStream
	bucket                      jetstream.KeyValue
	objects                     jetstream.ObjectStore
	bucketStream, objectsStream jetstream.Stream // beneath the two above
	queue, journals             jetstream.Stream
	workers                     jetstream.Consumer
}

func (l *layout) streams() []jetstream.Stream {
	return []jetstream.Stream{l.bucketStream, l.objectsStream, l.queue, l.journals}
}

// build opens each part. One that exists keeps its settings, which an operator may have changed.
func (s *Store) build(ctx context.Context, role Role) (err error) {
	if s.js, err = jetstream.New(s.conn); err != nil {
		return err
	}
	replicas := s.config.NATSReplicas
	if replicas == 0 && s.conn.ConnectedClusterName() != "" {
		replicas = 3
	}
	if err := s.buildBuckets(ctx, replicas); err != nil {
		return err
	}
	if s.queue, err = s.plainStream(ctx, jetstream.StreamConfig{
		Name: queueName, Subjects: []string{ticketPrefix + ">"}, Replicas: replicas, Retention: jetstream.WorkQueuePolicy,
	}); err != nil {
		return err
	}
	if s.journals, err = s.plainStream(ctx, jetstream.StreamConfig{
		Name: journalsName, Subjects: []string{journalPrefix + ">"}, Replicas: replicas, RePublish: notices(journalPrefix, "events"),
	}); err != nil {
		return err
	}
	return s.buildConsumer(ctx, role)
}

// notices has JetStream announce each write under prefix, once it is stored.
func notices(prefix, part string) *jetstream.RePublish {
	return &jetstream.RePublish{Source: prefix + ">", Destination: changedPrefix + part + ".>", HeadersOnly: true}
}

func (s *Store) buildBuckets(ctx context.Context, replicas int) (err error) {
	if s.bucketStream, err = s.stream(ctx, "KV_"+bucketName, func() error {
		_, err := s.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucketName, Replicas: replicas, RePublish: notices(bucketPrefix+recordPrefix, "job")})
		return err
	}); err != nil {
		return err
	}
	if s.objectsStream, err = s.stream(ctx, objectsStreamName, func() error {
		_, err := s.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: objectsName, Replicas: replicas})
		return err
	}); err != nil {
		return err
	}
	if s.bucket, err = s.js.KeyValue(ctx, bucketName); err != nil {
		return err
	}
	s.objects, err = s.js.ObjectStore(ctx, objectsName)
	return err
}

func (s *Store) plainStream(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	return s.stream(ctx, config.Name, func() error {
		_, err := s.js.CreateStream(ctx, config)
		return err
	})
}

// stream opens a stream, creating it if need be, and has its leader answer every read.
// Buckets are created to let any replica answer, and a replica may lag behind a write that was acknowledged.
func (s *Store) stream(ctx context.Context, name string, create func() error) (jetstream.Stream, error) {
	stream, err := s.js.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if err := create(); err != nil {
			return nil, err
		}
		stream, err = s.js.Stream(ctx, name)
	}
	if err != nil || !stream.CachedInfo().Config.AllowDirect {
		return stream, err
	}
	config := stream.CachedInfo().Config
	config.AllowDirect = false
	return s.js.UpdateStream(ctx, config)
}

func (s *Store) buildConsumer(ctx context.Context, role Role) (err error) {
	if s.embedded != nil {
		// Whoever held a lease died with the last server. A new consumer delivers every ticket at once.
		if err := s.queue.DeleteConsumer(ctx, workersName); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return err
		}
	}
	s.workers, err = s.queue.Consumer(ctx, workersName)
	if errors.Is(err, jetstream.ErrConsumerNotFound) || err == nil && role == ServerRole && s.workers.CachedInfo().Config.AckWait != s.config.Lease {
		s.workers, err = s.queue.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: workersName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: s.config.Lease,
			MaxDeliver: -1, MaxAckPending: -1, MaxWaiting: 4096, // records count the attempts, and slots bound the work
		})
	}
	if err == nil {
		s.lease.Store(int64(s.workers.CachedInfo().Config.AckWait))
	}
	return err
}

// names returns, in order, what follows prefix in each subject of a stream that begins with it.
func (s *Store) names(ctx context.Context, stream jetstream.Stream, prefix string) (names []string, err error) {
	err = s.retry(ctx, func(ctx context.Context) error {
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(prefix+">"))
		if err == nil {
			names = slices.Sorted(maps.Keys(info.State.Subjects))
		}
		return err
	})
	for i, subject := range names {
		names[i] = strings.TrimPrefix(subject, prefix)
	}
	return names, err
}

// purge removes the messages of one subject. Unlike a bucket's own deletion, it leaves no marker to pile up.
func (s *Store) purge(ctx context.Context, stream jetstream.Stream, subject string) error {
	return s.retry(ctx, func(ctx context.Context) error { return stream.Purge(ctx, jetstream.WithPurgeSubject(subject)) })
}
