package saddle

import (
	"context"
	"iter"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// Events solves a request, and yields its events: started, the iterations, then the result, with
// a waiting wherever a busy server holds it up. An error is yielded once, in place of whatever remained.
//
// Leaving the loop cancels the solve. When ctx ends the solve stops too, and the
// loop goes on to a result with STATUS_CANCELLED and the best point so far.
func (c *Client) Events(ctx context.Context, request *pb.SolveRequest) iter.Seq2[*pb.SolveResponse, error] {
	return func(yield func(*pb.SolveResponse, error) bool) {
		if err := c.exchange(ctx, request, nil, func(event *pb.SolveResponse) bool { return yield(event, nil) }); err != nil {
			yield(nil, err)
		}
	}
}

// Result solves a request and returns its result. It is Events without the progress.
func (c *Client) Result(ctx context.Context, request *pb.SolveRequest) (*pb.Result, error) {
	return c.observe(ctx, request, nil, func(*pb.SolveResponse) {})
}

func (c *Client) observe(ctx context.Context, request *pb.SolveRequest, evaluate evaluator, see func(*pb.SolveResponse)) (*pb.Result, error) {
	var result *pb.Result
	err := c.exchange(ctx, request, evaluate, func(event *pb.SolveResponse) bool {
		see(event)
		result = event.GetResult()
		return true
	})
	return result, err
}
