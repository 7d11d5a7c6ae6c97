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
	// waiting holds when each unfinished job that was read was found to have a ticket.
	waiting map[string]time.Time
}

func (s *Store) newSweeper(settled time.Duration) *sweeper {
	return &sweeper{Store: s, settled: settled, kept: make(map[string]time.Time), waiting: make(map[string]time.Time)}
}

// Sweep tidies the store, at once and then every so often, until ctx ends.
func (s *Store) Sweep(ctx context.Context) {
	every := time.Minute
	if s.config.Retention > 0 {
		every = min(every, max(s.config.Retention, time.Second))
	}
	sw := s.newSweeper(time.Hour)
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
	maps.DeleteFunc(s.waiting, func(_ string, seen time.Time) bool { return time.Since(seen) > s.settled })
	// A journal is written after its record, so one that is listed before the records and has none is left over.
	journals, err := s.names(ctx, s.journals, journalPrefix)
	if err != nil {
		return err
	}
	jobs, err := s.names(ctx, s.bucketStream, bucketPrefix+recordPrefix)
	if err != nil {
		return err
	}
	busy, err := s.sweepJobs(ctx, jobs)
	if err != nil {
		return err
	}
	// Reading the records has shown JetStream any damage to them, and what follows would clear away its traces.
	if err := s.retryWithin(ctx, listTimeout, func(ctx context.Context) error { return s.audit(ctx, true) }); err != nil {
		return err
	}
	for _, job := range journals {
		if !has(jobs, job) && s.gone(ctx, ref(job)) {
			err = errors.Join(err, s.purge(ctx, s.journals, journalPrefix+job))
		}
	}
	return errors.Join(err, s.sweepRoster(ctx, busy), s.sweepBindings(ctx), s.sweepObjects(ctx, jobs), s.sweepChunks(ctx))
}

func has(sorted []string, name string) bool {
	_, found := slices.BinarySearch(sorted, name)
	return found
}

func (s *sweeper) gone(ctx context.Context, job ref) bool {
	_, err := s.load(ctx, job)
	return isNotFound(err)
}

// ticketed returns the jobs that have a ticket. Of a queue that is too long to list, it
// returns those that had one in the last hour, and the sweep asks after the rest one by one.
func (s *sweeper) ticketed(ctx context.Context) (map[string]bool, error) {
	jobs := make(map[string]bool)
	for _, l := range s.lanes() {
		names, err := s.names(ctx, l, l.prefix)
		if errors.Is(err, errTooManyTickets) {
			names, err = slices.Collect(maps.Keys(s.waiting)), nil
		}
		if err != nil {
			return nil, err
		}
		for _, job := range names {
			jobs[job] = true
		}
	}
	return jobs, nil
}

// sweepJobs removes the jobs that have expired, and gives a ticket to each unfinished one that lacks it. It returns the callers of those.
func (s *sweeper) sweepJobs(ctx context.Context, jobs []string) (busy map[string]bool, err error) {
	tickets, err := s.ticketed(ctx)
	if err != nil {
		return nil, err
	}
	busy = make(map[string]bool)
	for _, job := range jobs {
		owner, _ := ref(job).split()
		if tickets[job] {
			busy[owner] = true
		}
		if tickets[job] || !s.due(job) {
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
			if busy[owner], err = true, s.enqueue(ctx, r.ref); err == nil {
				s.waiting[job] = time.Now()
			}
		}
		if code := status.Code(err); code == codes.Unavailable || code == codes.Canceled {
			return nil, err // any other is the trouble of this job alone
		}
	}
	return busy, nil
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
			err = errors.Join(err, s.dropEntry(ctx, b.entry))
		}
		s.keep(name, &record{})
	}
	return err
}
