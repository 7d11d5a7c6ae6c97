package wire

import (
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// SolveHeader is the response header that holds a solve's id.
const SolveHeader = "saddle-solve"

// SolveFault returns why a finished solve has no result, or nil if it has one.
func SolveFault(solve *pb.SolveInfo) error {
	if solve.GetStatus() != pb.Status_STATUS_UNSPECIFIED {
		return nil
	}
	return status.Errorf(max(codes.Code(solve.GetErrorCode()), codes.Canceled), "solve %s has no result: %s", solve.GetId(), solve.GetMessage())
}
