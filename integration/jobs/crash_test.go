//go:build unix

package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/fleet"
)

const batchSize = 200

// batch is a set of jobs that are submitted as a careful client would, and each watched live from then on.
type batch struct {
	t      *testing.T
	ctx    context.Context
	client *saddle.Client

	busy         sync.WaitGroup
	acknowledged atomic.Int64
	ids          [batchSize]string
	live         [batchSize][]*pb.WatchJobResponse
}

func newBatch(t *testing.T, client *saddle.Client) *batch {
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	b := &batch{t: t, ctx: ctx, client: client}
	t.Cleanup(func() {
		cancel()
		b.busy.Wait()
	})
	return b
}

// problemOf gives each job its own answer. Some go through the object store, and every fiftieth lasts long enough to be hit.
func problemOf(i int) split {
	n := 10
	switch {
	case i%50 == 0:
		n = 200_000
	case i%5 == 0:
		n = 4000
	}
	return split{n: n, mean: 1 + float64(i)/100}
}

// submit repeats a submission, under one key, until it is acknowledged.
func (b *batch) submit(i int) {
	request := &pb.SubmitJobRequest{Solve: problemOf(i).request(), IdempotencyKey: fmt.Sprint("job ", i)}
	job, err := b.client.SubmitJob(b.ctx, request)
	for status.Code(err) == codes.Unavailable {
		time.Sleep(100 * time.Millisecond)
		job, err = b.client.SubmitJob(b.ctx, request)
	}
	if err != nil {
		b.t.Errorf("submitting job %d: %v", i, err)
		return
	}
	b.ids[i] = job.Id
	b.acknowledged.Add(1)
	b.busy.Go(func() { b.live[i] = b.watch(i) })
}

// watch leaves it to the client to resume a watch that has begun.
func (b *batch) watch(i int) (events []*pb.WatchJobResponse) {
	for event, err := range b.client.WatchJob(b.ctx, &pb.WatchJobRequest{Id: b.ids[i]}) {
		if status.Code(err) == codes.Unavailable && len(events) == 0 {
			time.Sleep(100 * time.Millisecond)
			return b.watch(i)
		} else if err != nil {
			b.t.Errorf("watching job %d: %v", i, err)
			break
		}
		events = append(events, event)
	}
	return events
}

// killAmid submits fifty jobs from first on. It calls kill once a worker has begun the long one and
// while the rest are being submitted, and returns when all are acknowledged.
func (b *batch) killAmid(first int, workers []*fleet.Process, kill func(worker *fleet.Process)) {
	const submitters = 4
	b.submit(first)
	var busy int
	eventually(b.t, "a worker begins the long job", func() bool {
		busy = slices.IndexFunc(workers, func(w *fleet.Process) bool { return hasStarted(w, b.ids[first]) })
		return busy >= 0
	})
	before := b.acknowledged.Load()
	var submitting sync.WaitGroup
	defer submitting.Wait()
	for k := range submitters {
		submitting.Go(func() {
			for i := first + 1 + k; i < first+50; i += submitters {
				b.submit(i)
			}
		})
	}
	eventually(b.t, "submissions are under way", func() bool { return b.acknowledged.Load() > before })
	kill(workers[busy])
}

// verify checks that each job has one right result, that a replay is what was seen live, and that there is no other job.
func (b *batch) verify() {
	b.busy.Wait()
	var restarted int
	for i, live := range b.live {
		restarts, err := checkStory(problemOf(i), live)
		if err != nil {
			b.t.Errorf("job %d: %v", i, err)
		}
		if !slices.EqualFunc(live, b.watch(i), func(a, b *pb.WatchJobResponse) bool { return proto.Equal(a, b) }) {
			b.t.Errorf("job %d: the replay differs from what was seen live", i)
		}
		restarted += min(restarts, 1)
	}
	var listed []string
	for job, err := range b.client.ListJobs(b.ctx) {
		listed = append(listed, must(job, err).Id)
	}
	if !slices.Equal(slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(b.ids[:]))) {
		b.t.Errorf("the %d jobs listed are not the %d acknowledged", len(listed), batchSize)
	}
	if b.t.Logf("%d jobs were restarted", restarted); restarted == 0 {
		b.t.Error("no kill hit a running job")
	}
}

// checkStory checks that events are numbered without a gap, that each attempt counts its own iterations, and that one result ends them.
func checkStory(problem split, events []*pb.WatchJobResponse) (restarts int, err error) {
	if len(events) < 3 {
		return 0, fmt.Errorf("only these events: %v", events)
	}
	k := int32(-1) // the next iteration, or -1 if started is due
	for position, event := range events[:len(events)-2] {
		switch solve := event.GetEvent(); {
		case event.Position != int64(position):
			return 0, fmt.Errorf("event %d has position %d", position, event.Position)
		case event.GetRestarted() != nil:
			restarts, k = restarts+1, -1
		case solve.GetStarted() != nil && k == -1, solve.GetIteration() != nil && solve.GetIteration().K == k:
			k++
		default:
			return 0, fmt.Errorf("event %d is out of place: %.200s", position, event.String())
		}
	}
	result, job := events[len(events)-2].GetEvent().GetResult(), events[len(events)-1].GetFinished()
	if job.GetState() != pb.JobState_JOB_STATE_COMPLETED || result.GetIterations() != k || (job.Attempts > 1) != (restarts > 0) {
		err = fmt.Errorf("after %d restarts and %d iterations the job is %v", restarts, k, job)
	}
	return restarts, errors.Join(err, problem.check(result))
}

// leaderOf returns the node that leads a stream, whose loss hurts the most.
func leaderOf(t *testing.T, cluster *fleet.Cluster, stream string) (node *fleet.Process) {
	conn := must(nats.Connect(cluster.URLs))
	defer conn.Close()
	eventually(t, "the stream has a leader", func() bool {
		s, err := must(jetstream.New(conn)).Stream(t.Context(), stream)
		for i, candidate := range cluster.Nodes {
			if err == nil && s.CachedInfo().Cluster.Leader == fmt.Sprint("node", i) {
				node = candidate
			}
		}
		return node != nil
	})
	return node
}

func TestEveryJobOfAClusterSurvivesKills(t *testing.T) {
	cluster := startCluster(t, 3, "")
	// A job may be hit by each kill, and by a lease that lapses on a loaded machine.
	server, client := startServer(t, "--nats", cluster.URLs, "--job-slots", "0", "--job-lease", "5s", "--job-attempts", "10")
	workers := []*fleet.Process{startWorker(t, cluster, "--job-slots", "2"), startWorker(t, cluster, "--job-slots", "2")}
	restart := func(p *fleet.Process) {
		p.Kill()
		start(t, p)
	}
	b := newBatch(t, client)
	b.killAmid(0, workers, restart)
	b.killAmid(50, workers, func(*fleet.Process) { restart(server) })
	node := leaderOf(t, cluster, "KV_saddle-jobs")
	b.killAmid(100, workers, func(*fleet.Process) { node.Kill() }) // and it stays down
	b.killAmid(150, workers, (*fleet.Process).Kill)                // as does this worker
	b.verify()
}

func TestEveryJobOfAnEmbeddedStoreSurvivesKills(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 200 jobs")
	}
	server, client := startServer(t, "--data", t.TempDir(), "--job-slots", "2", "--job-attempts", "10")
	b := newBatch(t, client)
	for first := 0; first < batchSize; first += 50 {
		b.killAmid(first, []*fleet.Process{server}, func(*fleet.Process) {
			server.Kill()
			start(t, server)
		})
	}
	b.verify()
}

func TestAJobThatKeepsKillingItsWorkerFails(t *testing.T) {
	server, client := startServer(t, "--data", t.TempDir())
	ctx := patient(t)
	id := must(client.SubmitJob(ctx, lengthy())).Id
	for range 3 {
		eventually(t, "the job starts", func() bool { return hasStarted(server, id) })
		server.Kill()
		start(t, server)
	}
	eventually(t, "the job fails", func() bool {
		job, _ := client.GetJob(ctx, id)
		return job.GetState() == pb.JobState_JOB_STATE_FAILED
	})
	_, err := client.JobResult(ctx, id)
	wantStatus(t, err, codes.Aborted, "lost its worker 3 times, which is the limit (--job-attempts)")
	if strings.Contains(server.Log(), "job started") {
		t.Error("the job was run a fourth time")
	}
}
