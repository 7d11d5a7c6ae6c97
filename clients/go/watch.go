package saddle

import (
	"context"
	"errors"
	"io"
	"iter"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// resumeFor is how long a watch waits for a server that has gone away to come back.
const resumeFor = 2 * time.Minute

// WatchJob yields a job's events, past and then live, of which the last is the finished job.
// An error is yielded once, in place of whatever remained. Leaving the loop leaves the job running.
//
// If the server goes away once the watch has begun, it waits up to two
// minutes to go on from where it was, so that no event is missed or repeated.
func (c *Client) WatchJob(ctx context.Context, request *pb.WatchJobRequest) iter.Seq2[*pb.WatchJobResponse, error] {
	return func(yield func(*pb.WatchJobResponse, error) bool) {
		w := jobWatch{client: c, rest: proto.CloneOf(request), yield: yield}
		for {
			err := w.follow(ctx)
			if status.Code(err) != codes.Unavailable || time.Since(w.connected) > resumeFor {
				if err != nil {
					yield(nil, err)
				}
				return
			}
			select {
			case <-time.After(250 * time.Millisecond):
				c.conn.ResetConnectBackoff()
			case <-ctx.Done(): // which the next call reports
			}
		}
	}
}

// jobWatch is a watch that may take several calls.
type jobWatch struct {
	client    *Client
	rest      *pb.WatchJobRequest // asks for what has not been yielded
	yield     func(*pb.WatchJobResponse, error) bool
	connected time.Time // when a call that had got through was last open
}

// follow makes one call. It returns nil once the job has finished, or the loop is left.
func (w *jobWatch) follow(ctx context.Context) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	stream, err := w.client.jobs().WatchJob(ctx, w.rest)
	if err != nil {
		return err
	}
	if gotThrough(stream) {
		defer func() { w.connected = time.Now() }()
	}
	for {
		event, err := wire.ReceiveParts(stream.Recv)
		switch {
		case errors.Is(err, io.EOF):
			return status.Error(codes.Internal, "the server ended the stream before the job had finished")
		case err != nil:
			return err
		case event.GetFinished() != nil:
			_, _ = stream.Recv() // the call's status, so that the server does not see a cancellation
			w.yield(event, nil)
			return nil
		}
		w.rest.FromPosition = event.Position + 1
		if event.Message != nil && !w.yield(event, nil) {
			return nil
		}
	}
}

// gotThrough waits for the header by which the server says that it has found the job.
func gotThrough(stream grpc.ClientStream) bool {
	header, _ := stream.Header() // Recv reports any failure
	return len(header.Get(wire.JobHeader)) > 0
}

// JobResult waits for a job to finish, and returns its result. A job that has none
// gives an error: the one with which it failed, or CANCELED if it was cancelled before it had a point.
func (c *Client) JobResult(ctx context.Context, id string) (*pb.Result, error) {
	var result *pb.Result
	var job *pb.Job
	for event, err := range c.WatchJob(ctx, &pb.WatchJobRequest{Id: id, SkipProgress: true}) {
		if err != nil {
			return nil, err
		}
		if job = event.GetFinished(); event.GetEvent().GetResult() != nil {
			result = event.GetEvent().GetResult()
		}
	}
	return result, wire.JobFault(job)
}
