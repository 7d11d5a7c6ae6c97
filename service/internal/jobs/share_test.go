package jobs

import (
	"context"
	"slices"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/service/internal/caller"
)

func TestAFloodOfJobsDoesNotHoldUpAnotherCaller(t *testing.T) {
	f := open(t, func(c *Config) { c.Slots = 1 })
	const flood = 8
	for i := range int32(flood) {
		f.submit(counting(i))
	}
	started, proceed := make(chan int32), make(chan struct{})
	f.work(func(ctx context.Context, request *pb.SolveRequest, emit func(*pb.SolveResponse) error) error {
		started <- request.GetExample().Grid
		<-proceed
		return count(ctx, request, emit)
	})
	order := []int32{<-started}
	must(f.Submit(f.ctx, "second", counting(20), 0))
	must(f.Submit(f.ctx, "third", counting(30), 0))
	for len(order) < flood+2 {
		proceed <- struct{}{}
		order = append(order, <-started)
	}
	close(proceed)
	if want := []int32{0, 20, 30, 1, 2, 3, 4, 5, 6, 7}; !slices.Equal(order, want) {
		t.Errorf("jobs started in the order %v; want %v", order, want)
	}
	eventually(t, "every ticket is gone", func() bool { return must(f.Probe(f.ctx)) == State{} })
}

func TestCallersHaveASlotForEqualTimes(t *testing.T) {
	s, had := newShares(), make(map[string]time.Duration)
	length := map[string]time.Duration{"long": time.Minute, "short": time.Second}
	for range 1000 {
		owners := []string{"long", "short"}
		s.rank(owners)
		s.begin(owners[0])
		s.end(owners[0], length[owners[0]])
		if had[owners[0]] += length[owners[0]]; (had["long"] - had["short"]).Abs() > length["long"] {
			t.Fatalf("the times %v differ by more than one job", had)
		}
	}
}

func TestOneCallerCannotFillTheQueue(t *testing.T) {
	const most = 20
	fill := func(f *fixture, owner string) (admitted int, err error) {
		for ; err == nil; admitted++ {
			_, err = f.Submit(f.ctx, owner, counting(0), most)
		}
		return admitted - 1, err
	}
	f := open(t, nil)
	first, err := fill(f, owner)
	wantStatus(t, err, codes.ResourceExhausted, "kept for other callers")
	if second, _ := fill(f, "second"); first != 18 || second != 2 {
		t.Errorf("the callers got %d and %d places; want 18 and 2", first, second)
	}
	if sole, _ := fill(openAt(t, t.TempDir(), nil), caller.Anonymous); sole != most {
		t.Errorf("the only caller of a server without tokens got %d places of %d", sole, most)
	}
}
