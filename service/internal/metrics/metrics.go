// Package metrics counts the server's work for Prometheus. Every label is one of
// the contract's own words: nothing that a user wrote becomes one.
package metrics

import (
	grpcprom "github.com/grpc-ecosystem/go-grpc-middleware/providers/prometheus"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/admission"
)

// Metrics is the registry of one server, with what every solve adds to.
type Metrics struct {
	Registry *prometheus.Registry
	Calls    *grpcprom.ServerMetrics
	Panics   prometheus.Counter

	solves, phases *prometheus.CounterVec
	iterations     prometheus.Counter
}

// New returns metrics that also report the load on gate.
func New(gate *admission.Gate) *Metrics {
	m := &Metrics{Registry: prometheus.NewRegistry()}
	seconds := prometheus.ExponentialBuckets(0.001, 4, 12)
	m.Calls = grpcprom.NewServerMetrics(grpcprom.WithServerHandlingTimeHistogram(grpcprom.WithHistogramBuckets(seconds)))
	m.Registry.MustRegister(m.Calls, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))

	add := promauto.With(m.Registry)
	m.Panics = add.NewCounter(prometheus.CounterOpts{Name: "saddle_panics_total", Help: "Panics that were confined to one call."})
	m.iterations = add.NewCounter(prometheus.CounterOpts{Name: "saddle_iterations_total", Help: "Outer iterations."})
	m.solves = add.NewCounterVec(prometheus.CounterOpts{Name: "saddle_solves_total", Help: "Results, by status."}, []string{"status"})
	m.phases = add.NewCounterVec(prometheus.CounterOpts{Name: "saddle_phase_seconds_total", Help: "Wall time of solves, by phase."}, []string{"phase"})
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "saddle_solves_running", Help: "Solves that are running."}, func() float64 {
		running, _, _ := gate.Load()
		return float64(running)
	})
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "saddle_solves_queued", Help: "Calls that are waiting to run."}, func() float64 {
		_, queued, _ := gate.Load()
		return float64(queued)
	})
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "saddle_memory_reserved_bytes", Help: "What solves hold of --max-memory."}, func() float64 {
		_, _, bytes := gate.Load()
		return float64(bytes)
	})
	return m
}

// Observe counts one event of a solve.
func (m *Metrics) Observe(event *pb.SolveResponse) {
	if event.GetIteration() != nil {
		m.iterations.Inc()
	}
	result := event.GetResult()
	if result == nil {
		return
	}
	m.solves.WithLabelValues(wire.Word(result.GetStatus())).Inc()
	t := result.GetTimings()
	named := t.GetEvaluationSeconds() + t.GetAnalysisSeconds() + t.GetFactorizationSeconds() + t.GetInnerSolveSeconds()
	for phase, seconds := range map[string]float64{
		"load": t.GetLoadSeconds(), "evaluation": t.GetEvaluationSeconds(), "analysis": t.GetAnalysisSeconds(),
		"factorization": t.GetFactorizationSeconds(), "inner_solve": t.GetInnerSolveSeconds(), "other": t.GetTotalSeconds() - named,
	} {
		m.phases.WithLabelValues(phase).Add(max(seconds, 0))
	}
}
