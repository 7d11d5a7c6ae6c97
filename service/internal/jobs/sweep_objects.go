package jobs

import (
	"context"
	"errors"
	"slices"
	"time"
)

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
