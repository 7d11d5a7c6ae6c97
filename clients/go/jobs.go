package saddle

import (
	"context"
	"iter"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

func (c *Client) jobs() pb.JobServiceClient { return pb.NewJobServiceClient(c.conn) }

// SubmitJob queues a solve, and returns once the job is on the server's disk. After
// an UNAVAILABLE error the job may exist; with an idempotency key it is safe to submit again.
func (c *Client) SubmitJob(ctx context.Context, request *pb.SubmitJobRequest) (*pb.Job, error) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	stream, err := c.jobs().SubmitJob(ctx)
	if err != nil {
		return nil, err
	}
	if err := unlessEnded(wire.SendChunks(request, stream.Send)); err != nil {
		return nil, err
	}
	response, err := stream.CloseAndRecv()
	return response.GetJob(), err
}

// GetJob says how a job stands.
func (c *Client) GetJob(ctx context.Context, id string) (*pb.Job, error) {
	response, err := c.jobs().GetJob(ctx, &pb.GetJobRequest{Id: id})
	return response.GetJob(), err
}

// ListJobs yields the caller's jobs that are in one of states, or all if none is given.
// They come newest first, and each page is fetched when the loop reaches it.
func (c *Client) ListJobs(ctx context.Context, states ...pb.JobState) iter.Seq2[*pb.Job, error] {
	return paged(func(token string) ([]*pb.Job, string, error) {
		page, err := c.jobs().ListJobs(ctx, &pb.ListJobsRequest{States: states, PageToken: token})
		return page.GetJobs(), page.GetNextPageToken(), err
	})
}

// CancelJob ends a queued job, and asks a running one to stop with its best point so far. It does not wait for that.
func (c *Client) CancelJob(ctx context.Context, id string) (*pb.Job, error) {
	response, err := c.jobs().CancelJob(ctx, &pb.CancelJobRequest{Id: id})
	return response.GetJob(), err
}

// DeleteJob removes a job with its events and its result. If it is running, it stops.
func (c *Client) DeleteJob(ctx context.Context, id string) error {
	_, err := c.jobs().DeleteJob(ctx, &pb.DeleteJobRequest{Id: id})
	return err
}
