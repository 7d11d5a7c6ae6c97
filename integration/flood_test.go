package integration

import (
	"slices"
	"testing"
	"time"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/harness"
)

// BenchmarkFlood times one caller's small solve, from its call to its first event, while another
// keeps every place of the server busy with solves that do not end, and its queue full.
func BenchmarkFlood(b *testing.B) {
	const flooderToken, queue = "flooder-0123456789abcdef", 1024
	server := harness.Serve(b, "--token-file", harness.SecretFile(b, flooderToken+"\n"+callerToken), "--grace", "0s")
	flooder, caller := clientOf(b, server, saddle.WithToken(flooderToken)), clientOf(b, server, saddle.WithToken(callerToken))
	endless := requestOf(b, `{"example": {"name": "P1", "grid": 100},
		"options": {"mode": "MODE_PAPER", "max_iter": 100000, "sigma_min": 0.998, "sigma_max": 0.999, "delta_max": 0}}`)
	for queued := 0; queued < queue; queued = int(server.Metric(b, "saddle_solves_queued")) {
		for range queue - queued {
			go func() { _, _ = flooder.Result(b.Context(), endless) }() // any beyond the queue are refused
		}
		time.Sleep(time.Second)
	}
	var waits []float64
	for b.Loop() {
		began := time.Now()
		for event, err := range caller.Events(b.Context(), requestOf(b, hs71Formulas)) {
			if err != nil || event.GetResult() != nil && event.GetResult().Status != pb.Status_STATUS_OPTIMAL {
				b.Fatal(event, err)
			} else if event.GetStarted() != nil {
				waits = append(waits, time.Since(began).Seconds())
			}
		}
	}
	slices.Sort(waits)
	b.ReportMetric(waits[len(waits)/2], "median-s")
	b.ReportMetric(waits[len(waits)-1], "longest-s")
}
