package wire

import (
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// JobHeader is the response header that WatchJob sends as soon as it has found its job.
const JobHeader = "saddle-job"

// JobFault returns why a finished job has no result, or nil if it has one.
func JobFault(job *pb.Job) error {
	switch {
	case job.GetStatus() != pb.Status_STATUS_UNSPECIFIED:
		return nil
	case job.GetState() == pb.JobState_JOB_STATE_CANCELLED:
		return status.Errorf(codes.Canceled, "job %s was cancelled before it had a point to report", job.Id)
	}
	return status.Errorf(max(codes.Code(job.GetErrorCode()), codes.Unknown), "job %s failed: %s", job.GetId(), job.GetMessage())
}
