package jobs

import (
	"context"
	"errors"

	"github.com/nats-io/nats.go/jetstream"
)

// The names of the store's parts, and of the subjects in them. All are part of the stored format.
const (
	bucketName   = "saddle-jobs"
	objectsName  = "saddle-payloads"
	queueName    = "saddle-queue"
	frontName    = "saddle-front"
	journalsName = "saddle-events"
	workersName  = "workers"

	bucketStreamName  = "KV_" + bucketName
	objectsStreamName = "OBJ_" + objectsName

	recordPrefix  = "job." // of a key in the bucket
	keyPrefix     = "key."
	callerPrefix  = "caller."
	bucketPrefix  = "$KV." + bucketName + "."
	objectsPrefix = "$O." + objectsName + "."
	ticketPrefix  = "saddle.queue."
	frontPrefix   = "saddle.front."
	journalPrefix = "saddle.events."
	changedPrefix = "saddle.changed."
	holderPrefix  = changedPrefix + "holder." // stores nothing
)

// layout holds the store's parts.
type layout struct {
	js                          jetstream.JetStream
	bucket                      jetstream.KeyValue
	objects                     jetstream.ObjectStore
	bucketStream, objectsStream jetstream.Stream // beneath the two above
	journals                    jetstream.Stream
	queue, front                *lane // the front is nil if the account has no room for it
}

// build opens each part. One that exists keeps its settings, which an operator may have changed.
func (s *Store) build(ctx context.Context, role Role) (err error) {
	if s.js, err = jetstream.New(s.conn); err != nil {
		return err
	}
	const usualReplicas = 3
	if s.config.NATSReplicas == 0 && s.embedded == nil {
		// Only JetStream knows whether it is a cluster. The node that we talk to may be a leaf, which always claims to be in one.
		if err := s.buildParts(ctx, role, usualReplicas); errorCode(err) != notClustered {
			return err
		}
	}
	return s.buildParts(ctx, role, s.config.NATSReplicas)
}

func (s *Store) buildParts(ctx context.Context, role Role, replicas int) (err error) {
	if err := s.buildBuckets(ctx, replicas); err != nil {
		return err
	}
	if s.journals, err = s.plainStream(ctx, jetstream.StreamConfig{
		Name: journalsName, Subjects: []string{journalPrefix + ">"}, Replicas: replicas, RePublish: notices(journalPrefix, "events"),
	}); err != nil {
		return err
	}
	return s.buildLanes(ctx, role, replicas)
}

// notices has JetStream announce each write under prefix, once it is stored.
func notices(prefix, part string) *jetstream.RePublish {
	return &jetstream.RePublish{Source: prefix + ">", Destination: changedPrefix + part + ".>", HeadersOnly: true}
}

func (s *Store) buildBuckets(ctx context.Context, replicas int) (err error) {
	if s.bucketStream, err = s.stream(ctx, bucketStreamName, func() error {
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

// purge removes the messages of one subject. Unlike a bucket's own deletion, it leaves no marker to pile up.
func (s *Store) purge(ctx context.Context, stream jetstream.Stream, subject string) error {
	return s.retry(ctx, func(ctx context.Context) error { return stream.Purge(ctx, jetstream.WithPurgeSubject(subject)) })
}
