package jobs

import (
	"context"
	"fmt"

	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/service/internal/caller"
)

// placesPerFree is how many places in the queue a caller may hold for each that stays free: the dynamic threshold
// of Choudhury and Hahne. So one caller can fill nine tenths, the next nine tenths of the rest, and so on.
const placesPerFree = 9

// admit refuses a job for which there is no room, behind those that this server is admitting ahead of it.
func (s *Store) admit(ctx context.Context, owner string, size, ahead, mostJobs int) error {
	if err := s.embedded.checkRoom(size, roomToSubmit); err != nil || mostJobs == 0 {
		return err
	}
	return s.retry(ctx, func(ctx context.Context) error {
		all := ahead
		for _, l := range s.lanes() {
			info, err := l.Info(ctx)
			if err != nil {
				return err
			}
			all += int(info.State.Msgs)
		}
		share := placesPerFree * (mostJobs - all)
		// A server that authenticates nobody has one caller.
		if err := limit.Check(all+1, mostJobs, limit.JobsFlag, "the queue is full: this would make %d unfinished jobs"); err != nil || all < share || owner == caller.Anonymous {
			return err
		}
		own := 0
		for _, l := range s.lanes() {
			n, err := s.countNames(ctx, l, l.prefix+owner+".")
			if err != nil {
				return err
			}
			own += n
		}
		if own < share {
			return nil
		}
		what := fmt.Sprintf("the rest of the queue is kept for other callers: you have %d of its %d unfinished jobs", own, all)
		return &limit.Error{What: what, Flag: limit.JobsFlag, Max: mostJobs}
	})
}
