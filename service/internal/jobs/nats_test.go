package jobs

import (
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// node is a NATS server on loopback, which a store reaches as it would a cluster.
type node struct {
	*server.Server
	t      *testing.T
	config string
	port   int
}

// startNode takes the text of a configuration, in which $DIR is a fresh folder.
func startNode(t *testing.T, config string) *node {
	dir := t.TempDir()
	n := &node{t: t, config: filepath.Join(dir, "nats.conf"), port: server.RANDOM_PORT}
	must(0, os.WriteFile(n.config, []byte(strings.ReplaceAll(config, "$DIR", fmt.Sprintf("%q", dir))), 0o600))
	n.start()
	t.Cleanup(n.stop)
	return n
}

const plainJetStream = "jetstream { store_dir: $DIR }\n"

func (n *node) start() {
	options := must(server.ProcessConfigFile(n.config))
	options.Host, options.Port, options.NoSigs, options.NoLog = "127.0.0.1", n.port, true, true
	n.Server = must(server.NewServer(options))
	n.Start()
	if !n.ReadyForConnections(time.Minute) {
		n.t.Fatal("NATS did not start")
	}
	n.port = n.Addr().(*net.TCPAddr).Port
}

func (n *node) stop() {
	n.Shutdown()
	n.WaitForShutdown()
}

func (n *node) open(configure func(*Config)) *fixture {
	return openAt(n.t, "", func(c *Config) {
		if c.NATS = n.ClientURL(); configure != nil {
			configure(c)
		}
	})
}

// startLeaf returns a leaf node whose JetStream is that of a lone hub.
func startLeaf(t *testing.T) *node {
	hub := startNode(t, "jetstream { store_dir: $DIR, domain: hub }\nleafnodes { listen: 127.0.0.1:-1 }")
	leaf := startNode(t, fmt.Sprintf("default_js_domain: {\"$G\": hub}\nleafnodes { remotes: [{url: \"nats://127.0.0.1:%d\"}] }", must(hub.Varz(nil)).LeafNode.Port))
	eventually(t, "the leaf is linked", func() bool { return leaf.NumLeafNodes() == 1 })
	return leaf
}

func TestALoneLeafNodeIsNoCluster(t *testing.T) {
	t.Parallel()
	f := startLeaf(t).open(nil)
	f.work(count)
	f.wantStory(f.submit(counting(0)), "0:started 1:optimal 2:completed")
	if replicas := f.bucketStream.CachedInfo().Config.Replicas; replicas != 1 {
		t.Errorf("the store has %d replicas", replicas)
	}
}

func TestListingsLargerThanAMessageCrossALeafLink(t *testing.T) {
	t.Parallel()
	const jobs = 20_000
	f := startLeaf(t).open(nil)
	id := f.submit(counting(0))
	queued := must(f.bucket.Get(f.ctx, recordPrefix+owner+"."+id)).Value()
	var want []string
	for i := range jobs {
		want = append(want, fmt.Sprintf("%024d", i))
		must(0, f.conn.Publish(bucketPrefix+recordPrefix+owner+"."+want[i], queued))
		if i%1000 == 999 { // which holds back the rest until JetStream has caught up
			must(f.js.Publish(f.ctx, ticketPrefix+owner+"."+want[i], nil))
			must(f.bucket.Put(f.ctx, recordPrefix+owner+"."+want[i], queued))
		} else {
			must(0, f.conn.Publish(ticketPrefix+owner+"."+want[i], nil))
		}
	}
	if got := must(f.idsBefore(f.ctx, owner, "")); !slices.Equal(got, append(want, id)) {
		t.Errorf("%d jobs are listed; want %d", len(got), jobs+1)
	}
	if page := must(f.List(f.ctx, owner, &pb.ListJobsRequest{PageSize: 5, PageToken: want[3]})); len(page.Jobs) != 3 {
		t.Errorf("the last page has %d jobs; want 3", len(page.Jobs))
	}
	must(f.newSweeper(time.Hour).ticketed(f.ctx))
	must(f.Probe(f.ctx))
}

func TestALastingRefusalIsReportedAtOnceWithItsCure(t *testing.T) {
	account := func(limits string) string {
		return plainJetStream + "accounts { A: { jetstream: {" + limits + "}, users: [{user: a}] } }\nno_auth_user: a"
	}
	for words, c := range map[string]struct {
		config   string
		replicas int
	}{
		"(error 10074); give --nats-replicas 1":         {plainJetStream, 3},
		"(error 10113); turn off the account's max_byt": {account("max_bytes_required: true"), 0},
		"(error 10027); raise the account's max_stream": {account("max_streams: 2"), 0},
	} {
		t.Run(words, func(t *testing.T) {
			t.Parallel()
			config := DefaultConfig()
			config.NATS, config.NATSReplicas = startNode(t, c.config).ClientURL(), c.replicas
			// Only an error that was not retried is worded so.
			if _, err := Open(t.Context(), config, ServerRole, slog.New(slog.DiscardHandler)); !strings.Contains(fmt.Sprint(err), words) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestOnlySilenceIsBlamedOnQuorum(t *testing.T) {
	f := open(t, nil)
	wantStatus(t, f.giveUp(&jetstream.APIError{ErrorCode: noLeader}), codes.Unavailable, "quorum")
	wantStatus(t, f.giveUp(os.ErrDeadlineExceeded), codes.Unavailable, "quorum")
	wantStatus(t, f.giveUp(&jetstream.APIError{ErrorCode: noPeers}), codes.Unavailable, "--nats-replicas")
	wantStatus(t, f.giveUp(jetstream.ErrStreamNotFound), codes.Unavailable, "was deleted")
}

func TestAnAccountWithRoomForFourStreamsStillRunsJobs(t *testing.T) {
	t.Parallel()
	f := startNode(t, plainJetStream+"accounts { A: { jetstream: {max_streams: 4}, users: [{user: a}] } }\nno_auth_user: a").open(nil)
	f.work(count)
	f.wantStory(f.submit(counting(0)), "0:started 1:optimal 2:completed")
	must(f.Probe(f.ctx))
}

func TestADeletedConsumerOrQueueIsMadeAgain(t *testing.T) {
	for name, remove := range map[string]func(*fixture) error{
		"consumer": func(f *fixture) error { return f.queue.DeleteConsumer(f.ctx, workersName) },
		"front":    func(f *fixture) error { return f.js.DeleteStream(f.ctx, frontName) },
		"queue":    func(f *fixture) error { return f.js.DeleteStream(f.ctx, queueName) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f, release := startNode(t, plainJetStream).open(nil), make(chan struct{})
			running := f.submit(counting(0))
			f.work(countUntil(release))
			f.awaitEvents(running, 1)
			must(0, remove(f))
			eventually(t, "the store is whole", func() bool {
				_, err := f.Probe(f.ctx)
				return err == nil
			})
			must(0, f.newSweeper(time.Hour).sweep(f.ctx))
			later := f.submit(counting(0))
			f.awaitEvents(later, 1) // so the ticket of the first has been drawn again
			close(release)
			f.wantStory(running, "0:started 1:optimal 2:completed")
			f.wantStory(later, "0:started 1:optimal 2:completed")
		})
	}
}

// A stalled machine makes any worker silent, so a job that is lost all the same is tried again at four times the lease.
func TestOutagesLongerThanTheLeaseCostALiveWorkerNothing(t *testing.T) {
	t.Parallel()
	const want = "0:started 1:k0 2:optimal 3:completed"
	var got string
	for lease := time.Second; got != want && lease < 20*time.Second; lease *= 4 {
		n, release := startNode(t, plainJetStream), make(chan struct{})
		brief := func(c *Config) { c.Lease, c.Attempts = lease, 1 }
		f := n.open(brief)
		id := f.submit(counting(1))
		f.work(countUntil(release))
		f.awaitEvents(id, 2)
		n.open(brief).work(count)
		for range 2 {
			n.stop()
			time.Sleep(lease * 3 / 2)
			n.start()
			time.Sleep(lease * 3 / 2)
		}
		close(release)
		got = story(must(f.events(&pb.WatchJobRequest{Id: id})))
	}
	if got != want {
		t.Errorf("the events are %q; want %q", got, want)
	}
}
