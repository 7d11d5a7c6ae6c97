package jobs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	"github.com/saddle/saddle/internal/api/wire"
)

// finishedStore returns the folder of a stopped store, and the ids of its jobs, which have all completed.
func finishedStore(t *testing.T) (dir string, ids []string) {
	t.Parallel()
	dir = t.TempDir()
	f := openAt(t, dir, nil)
	for range 6 {
		ids = append(ids, f.submit(large(sampleSize)))
		must(f.attemptAt(ids[len(ids)-1], "worker", count).run())
	}
	f.close()
	return dir, ids
}

func firstBlock(dir, stream string) string {
	return filepath.Join(dir, "jetstream", "$G", "streams", stream, "msgs", "1.blk")
}

func halve(path string) error { return os.Truncate(path, must(os.Stat(path)).Size()/2) }

func TestEveryKindOfDamageIsReportedUntilItIsAccepted(t *testing.T) {
	for stream, holds := range audited {
		for name, damage := range map[string]func(string) error{
			"halved":  halve,
			"emptied": func(path string) error { return os.Truncate(path, 0) },
			"removed": func(path string) error { return os.RemoveAll(filepath.Dir(filepath.Dir(path))) },
		} {
			t.Run(stream+" "+name, func(t *testing.T) {
				dir, _ := finishedStore(t)
				must(0, damage(firstBlock(dir, stream)))
				for range 2 {
					f := openAt(t, dir, nil)
					if loss := must(f.Probe(f.ctx)).Loss; !strings.Contains(loss, holds) {
						t.Fatalf("the loss is %q; want one of %s", loss, holds)
					}
					f.close()
				}
				must(0, os.Remove(filepath.Join(dir, lossNote)))
				f := openAt(t, dir, nil)
				if loss := must(f.Probe(f.ctx)).Loss; loss != "" {
					t.Errorf("a loss that was accepted still stands: %s", loss)
				}
			})
		}
	}
}

func TestAJobWhoseRecordIsCutOffFailsAndIsNamed(t *testing.T) {
	for name, marks := range map[string]bool{"with marks": true, "as the first release left it": false} {
		t.Run(name, func(t *testing.T) {
			dir, ids := finishedStore(t)
			must(0, halve(firstBlock(dir, bucketStreamName)))
			if !marks {
				must(0, os.Remove(filepath.Join(dir, marksNote)))
			}
			f, last := openAt(t, dir, nil), ids[len(ids)-1]
			f.wantStory(ids[0], "0:started 1:k0 2:k1 3:optimal 4:completed")
			wantStatus(t, wire.JobFault(f.job(last)), codes.DataLoss, "was lost")
			if note := string(must(f.readNote(f.ctx, lossNote))); !strings.Contains(note, last) || strings.Contains(note, ids[0]) {
				t.Errorf("the note is %q", note)
			}
		})
	}
}

func TestDeletionsAndRestartsAreNoLoss(t *testing.T) {
	dir, ids := finishedStore(t)
	for _, id := range ids {
		f := openAt(t, dir, nil)
		must(0, f.Delete(f.ctx, owner, id))
		must(0, f.newSweeper(0).sweep(f.ctx))
		if loss := must(f.Probe(f.ctx)).Loss; loss != "" {
			t.Fatal(loss)
		}
		f.close()
	}
}

func TestALossInNATSIsReportedByTheServerThatOutlivesIt(t *testing.T) {
	t.Parallel()
	n := startNode(t, plainJetStream)
	f, last := n.open(nil), ""
	for range 6 {
		last = f.submit(counting(0))
	}
	must(f.Probe(f.ctx))
	n.stop()
	must(0, halve(firstBlock(filepath.Dir(n.config), bucketStreamName)))
	n.start()
	eventually(t, "the loss is reported", func() bool {
		state, _ := f.Probe(f.ctx)
		return strings.Contains(state.Loss, "nats kv purge")
	})
	wantStatus(t, wire.JobFault(f.job(last)), codes.DataLoss, "was lost")
	must(0, f.bucket.Purge(f.ctx, lossNote))
	if loss := must(f.Probe(f.ctx)).Loss; loss != "" {
		t.Errorf("a loss that was accepted still stands: %s", loss)
	}
}
