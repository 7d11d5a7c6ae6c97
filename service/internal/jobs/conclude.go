package jobs

import (
	"cmp"
	"errors"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
)

// outcome is how a solve ended: with a result, with a fault, or with neither because it never began.
type outcome struct {
	result *pb.Result
	stored blob // the result
	fault  error
	events int64
}

// interrupted reports whether the solve was stopped, rather than coming to its own end.
func (o outcome) interrupted() bool {
	if o.fault != nil {
		code := status.Code(o.fault)
		return code == codes.Canceled || code == codes.Unavailable
	}
	return o.result == nil || o.result.Status == pb.Status_STATUS_CANCELLED
}

// conclude ends an attempt with one write to the record, which succeeds only if the claim still stands.
func (a *attempt) conclude(claimed *record, result *pb.Result, fault error) (*record, error) {
	o := outcome{result: result, fault: fault}
	events, err := a.journal.flush(a.writing)
	if o.events, o.fault = events, cmp.Or(err, fault); o.fault == nil && result != nil {
		o.stored, o.fault = a.putResult(result)
	}
	if errors.Is(o.fault, errSuperseded) {
		return nil, errSuperseded
	}
	r, err := a.commit(o)
	if isNotFound(err) || err == nil && (r.Holder != a.holder || r.Job.Status == pb.Status_STATUS_UNSPECIFIED) {
		a.store.dropBlob(a.writing, o.stored) // no record refers to it
	}
	if err != nil {
		return nil, err
	}
	if r.Holder != a.holder {
		return nil, errSuperseded
	}
	if r.finished() {
		a.store.dropBlob(a.writing, claimed.Request)
	}
	a.logOutcome(r)
	return r, nil
}

// commit waits for room if it must: to give up here would count as the loss of a worker.
func (a *attempt) commit(o outcome) (*record, error) {
	for {
		r, err := a.store.update(a.writing, a.job, func(r *record) bool {
			if r.Holder != a.holder || !r.running() {
				return false
			}
			a.apply(o, r)
			return true
		})
		if status.Code(err) != codes.ResourceExhausted || !sleep(a.writing, time.Second) {
			return r, err
		}
	}
}

func (a *attempt) putResult(result *pb.Result) (blob, error) {
	data, err := proto.Marshal(result)
	if err != nil {
		return blob{}, err
	}
	return a.store.putBlob(a.writing, a.job, data, recordInline)
}

// apply moves a running job to the state that an outcome calls for.
func (a *attempt) apply(o outcome, r *record) {
	r.Events = o.events
	over, _ := errors.AsType[*limit.Error](o.fault)
	crowdedOut := over != nil && over.Flag == limit.MemoryFlag && !a.alone()
	switch {
	case !r.Job.CancelRequested && o.interrupted():
		r.Job.State, r.Reason = pb.JobState_JOB_STATE_QUEUED, "Its worker was stopping, or too busy."
	case !r.Job.CancelRequested && crowdedOut:
		r.Job.State, r.Reason, r.Alone = pb.JobState_JOB_STATE_QUEUED, "Its worker was short of memory.", true
	case o.fault == nil && o.result != nil:
		state := pb.JobState_JOB_STATE_COMPLETED
		if o.interrupted() {
			state = pb.JobState_JOB_STATE_CANCELLED
		}
		r.finish(state, o.result.Message)
		r.Result, r.Job.Status, r.Job.Objective, r.Job.Iterations = o.stored, o.result.Status, o.result.Objective, o.result.Iterations
	case o.interrupted() || crowdedOut:
		r.finish(pb.JobState_JOB_STATE_CANCELLED, cancelledMessage)
	default:
		fault := status.Convert(o.fault)
		r.finish(pb.JobState_JOB_STATE_FAILED, fault.Message())
		r.Job.ErrorCode = int32(fault.Code())
	}
}
