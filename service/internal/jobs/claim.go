package jobs

import (
	"google.golang.org/protobuf/types/known/timestamppb"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// claim makes the job this attempt's, unless it has finished or another worker holds it.
func (a *attempt) claim() (*record, error) {
	for {
		r, err := a.store.update(a.writing, a.job, a.take)
		switch {
		case err != nil || r.finished() || r.Holder == a.holder:
			return r, err
		case r.running() && r.Holder != a.lost:
			a.lost, err = r.Holder, a.store.checkLost(a.writing, r.Holder)
		default:
			err = a.awaitAllSlots()
		}
		if err != nil {
			return nil, err
		}
	}
}

// take claims a record, unless its worker may be alive, or the job must run alone and has company here.
func (a *attempt) take(r *record) (changed bool) {
	if r.finished() || r.Holder == a.holder || r.running() && r.Holder != a.lost {
		return false
	}
	if r.running() {
		r.Lost++
		r.Reason = "Its worker stopped answering."
		// On its last chance a job runs alone, so that it does not fail for a neighbour's fault.
		r.Alone = r.Alone || r.Lost == r.MayLose-1
	}
	willSolve := !r.Job.CancelRequested && r.Lost < r.MayLose
	if willSolve && r.Alone && !a.alone() {
		return false
	}
	r.Claims++
	r.Holder, r.Job.State = a.holder, pb.JobState_JOB_STATE_RUNNING
	if willSolve {
		r.Job.Attempts++
		r.Job.StartTime = timestamppb.Now()
	}
	return true
}

func (a *attempt) awaitAllSlots() error {
	a.slots.Release(a.held)
	a.held = 0
	if err := a.slots.Acquire(a.draining, int64(a.store.config.Slots)); err != nil {
		return err
	}
	a.held = int64(a.store.config.Slots)
	return nil
}

func (a *attempt) alone() bool { return a.held == int64(a.store.config.Slots) }
