package service

import (
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

func (f *fixture) submit(t *testing.T, request *pb.SolveRequest) error {
	stream := must(pb.NewJobServiceClient(f.conn).SubmitJob(t.Context()))
	_ = stream.Send(&pb.SubmitJobRequest{Solve: request}) // the response has any error
	_, err := stream.CloseAndRecv()
	return err
}

func TestAJobIsQueuedWhileOthersHoldTheMemory(t *testing.T) {
	const budget = 4 << 20
	f := serve(t, func(c *Config) { c.Jobs.Data, c.Limits.MemoryBytes = t.TempDir(), budget })
	others := f.gate.NewPass()
	defer others.Release()
	must(0, others.Hold(budget-1000))
	if err := f.submit(t, example(10)); err != nil {
		t.Errorf("a job that will fit later gets %v", err)
	}
	wantStatus(t, f.submit(t, example(200)), codes.ResourceExhausted, "--max-memory")
}

func TestClosingFreesTheStoreOfAServerThatNeverServed(t *testing.T) {
	config := DefaultConfig()
	config.Jobs.Data = t.TempDir()
	first := must(NewServer(config))
	first.Close()
	first.Close()
	second, err := NewServer(config)
	if err != nil {
		t.Fatal(err)
	}
	second.Close()
}
