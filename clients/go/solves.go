package saddle

import (
	"context"
	"errors"
	"io"
	"iter"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// ListSolves yields the caller's waiting, running and recently ended solves that are in one of states,
// or all if none is given. They come newest first. With an operator's token, they are every caller's.
func (c *Client) ListSolves(ctx context.Context, states ...pb.SolveState) iter.Seq2[*pb.SolveInfo, error] {
	return paged(func(token string) ([]*pb.SolveInfo, string, error) {
		page, err := c.solver.ListSolves(ctx, &pb.ListSolvesRequest{States: states, PageToken: token})
		return page.GetSolves(), page.GetNextPageToken(), err
	})
}

// WatchSolve yields a solve's events, past and then live, of which the last is the finished solve.
// An error is yielded once, in place of whatever remained. Leaving the loop leaves the solve running.
func (c *Client) WatchSolve(ctx context.Context, request *pb.WatchSolveRequest) iter.Seq2[*pb.WatchSolveResponse, error] {
	return func(yield func(*pb.WatchSolveResponse, error) bool) {
		if err := c.followSolve(ctx, request, func(event *pb.WatchSolveResponse) bool { return yield(event, nil) }); err != nil {
			yield(nil, err)
		}
	}
}

func (c *Client) followSolve(ctx context.Context, request *pb.WatchSolveRequest, yield func(*pb.WatchSolveResponse) bool) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	stream, err := c.solver.WatchSolve(ctx, request)
	if err != nil {
		return err
	}
	for {
		switch event, err := wire.ReceiveParts(stream.Recv); {
		case errors.Is(err, io.EOF):
			return status.Error(codes.Internal, "the server ended the stream before the solve had finished")
		case err != nil:
			return err
		case event.GetFinished() != nil:
			_, _ = stream.Recv() // the call's status, so that the server does not see a cancellation
			yield(event)
			return nil
		case event.Message != nil && !yield(event):
			return nil
		}
	}
}

// StopSolve asks a solve to end with its best point so far, which its caller and its watchers then get. It does not wait for that.
func (c *Client) StopSolve(ctx context.Context, id string) (*pb.SolveInfo, error) {
	response, err := c.solver.StopSolve(ctx, &pb.StopSolveRequest{Id: id})
	return response.GetSolve(), err
}
