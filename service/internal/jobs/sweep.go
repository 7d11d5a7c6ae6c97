package jobs

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// sweeper does what a crash between two writes leaves undone, and removes expired jobs.
// Each of its steps is harmless if another server takes it too.
type sweeper struct {
	*Store
	// settled is the age from which something that belongs to no job is not a submission under way.
	settled time.Duration
	// kept holds, for the finished jobs and the bindings that have been read, when to read them again.
	kept map[string]time.Time
}

// Sweep tidies the store, at once and then every so often, until ctx ends.
func (s *Store) Sweep(ctx context.Context) {
	every := time.Minute
	if s.config.Retention > 0 {
		every = min(every, max(s.config.Retention, time.Second))
	}
	sw := &sweeper{Store: s, settled: time.Hour, kept: make(map[string]time.Time)}
	for {
		if err := sw.sweep(ctx); err != nil && ctx.Err() == nil {
			s.log.Warn("the job store was not fully swept", "error", err)
		}
		if !sleep(ctx, every) {
			return
		}
	}
}

func (s *sweeper) sweep(ctx context.Context) error {
	maps.DeleteFunc(s.kept, func(name string, _ time.Time) bool { return s.due(name) })
	// A journal is written after its record, so one that is listed before the records and has none is left over.
	journals, err := s.names(ctx, s.journals, journalPrefix)
	if err != nil {
		return err
	}
	jobs, err := s.names(ctx, s.bucketStream, bucketPrefix+recordPrefix)
	if err != nil {
		return err
	}
	if err := s.sweepJobs(ctx, jobs); err != nil {
		return err
	}
	for _, job := range journals {
		if !has(jobs, job) && s.gone(ctx, ref(job)) {
			err = errors.Join(err, s.purge(ctx, s.journals, journalPrefix+job))
		}
	}
	return errors.Join(err, s.sweepBindings(ctx), s.sweepObjects(ctx, jobs), s.sweepChunks(ctx))
}

func has(sorted []string, name string) bool {
	_, found := slices.BinarySearch(sorted, name)
	return found
}

func (s *sweeper) gone(ctx context.Context, job ref) bool {
	_, err := s.load(ctx, job)
	return isNotFound(err)
}

// sweepJobs removes the jobs that have expired, and gives a ticket to each unfinished one that lacks it.
func (s *sweeper) sweepJobs(ctx context.Context, jobs []string) error {
	tickets, err := s.names(ctx, s.queue, ticketPrefix)
	if err != nil {
		return err
	}
	for _, job := range jobs {
		if has(tickets, job) || !s.due(job) {
			continue
		}
		var r *record
		switch err = s.retry(ctx, func(ctx context.Context) (err error) {
			r, err = s.read(ctx, ref(job))
			return err
		}); {
		case err != nil:
		case r.expired():
			err = s.remove(ctx, r)
		case r.finished():
			s.keep(job, r)
		default:
			err = s.enqueue(ctx, r.ref)
		}
		if code := status.Code(err); code == codes.Unavailable || code == codes.Canceled {
			return err // any other is the trouble of this job alone
		}
	}
	return nil
}

// keep spares a name from being read in every sweep, until its job expires or an hour has passed.
func (s *sweeper) keep(name string, r *record) {
	s.kept[name] = time.Now().Add(s.settled)
	if expiry := r.Job.GetExpireTime(); expiry != nil && expiry.AsTime().Before(s.kept[name]) {
		s.kept[name] = expiry.AsTime()
	}
}

func (s *sweeper) due(name string) bool { return time.Now().After(s.kept[name]) }

// sweepBindings frees the keys of submissions that never stored their job.
func (s *sweeper) sweepBindings(ctx context.Context) error {
	names, err := s.names(ctx, s.bucketStream, bucketPrefix+keyPrefix)
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return !s.due(name) }) {
		owner, _ := ref(name).split()
		b, unread := s.readBinding(ctx, keyPrefix+name)
		if unread == nil && time.Since(b.entry.Created()) > s.settled && s.gone(ctx, ref(owner+"."+b.ID)) {
			err = errors.Join(err, s.dropBinding(ctx, b))
		}
		s.keep(name, &record{})
	}
	return err
}

// sweepObjects removes the objects of jobs that are gone.
func (s *sweeper) sweepObjects(ctx context.Context, jobs []string) error {
	names, err := s.objectNames(ctx)
	for _, name := range names {
		job := jobOfObject(name)
		if has(jobs, string(job)) {
			continue
		}
		if info, unread := s.objects.GetInfo(ctx, name); unread == nil && time.Since(info.ModTime) > s.settled && s.gone(ctx, job) {
			err = errors.Join(err, s.dropObject(ctx, name))
		}
	}
	return err
}

// sweepChunks removes what a writer that died had sent of an object, which is described only once it is whole.
func (s *sweeper) sweepChunks(ctx context.Context) error {
	chunks, err := s.names(ctx, s.objectsStream, objectsPrefix+"C.")
	if err != nil {
		return err
	}
	names, err := s.objectNames(ctx)
	if err != nil || len(chunks) <= len(names) {
		return err
	}
	described := make(map[string]bool)
	for _, name := range names {
		info, err := s.objects.GetInfo(ctx, name)
		if err != nil {
			return err
		}
		described[info.NUID] = true
	}
	for _, id := range slices.DeleteFunc(chunks, func(id string) bool { return described[id] }) {
		subject := objectsPrefix + "C." + id
		if last, unread := s.objectsStream.GetLastMsgForSubject(ctx, subject); unread == nil && time.Since(last.Time) > s.settled {
			err = errors.Join(err, s.purge(ctx, s.objectsStream, subject))
		}
	}
	return err
}
