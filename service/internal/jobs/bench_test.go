package jobs

import (
	"log/slog"
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// BenchmarkJob measures what the embedded store adds to a solve of ten iterations.
func BenchmarkJob(b *testing.B) {
	config := DefaultConfig()
	config.Data = b.TempDir()
	f := &fixture{Store: must(Open(b.Context(), config, ServerRole, slog.New(slog.DiscardHandler))), t: b, ctx: b.Context()}
	b.Cleanup(f.Close)
	f.work(count)
	for b.Loop() {
		id := must(f.Submit(f.ctx, owner, counting(10), 1000)).Job.Id
		must(f.events(&pb.WatchJobRequest{Id: id, SkipProgress: true}))
	}
}
