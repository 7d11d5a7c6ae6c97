package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Jobs reports the state of a job store, which every server and worker of it sees alike.
type Jobs struct{ up, damaged, queued, running prometheus.Gauge }

// NewJobs adds the gauges of a job store to registry.
func NewJobs(registry *prometheus.Registry) Jobs {
	add := promauto.With(registry)
	return Jobs{
		up:      add.NewGauge(prometheus.GaugeOpts{Name: "saddle_job_store_up", Help: "1 if the job store answers."}),
		damaged: add.NewGauge(prometheus.GaugeOpts{Name: "saddle_job_store_damaged", Help: "1 if the job store has lost data, and no operator has accepted that."}),
		queued:  add.NewGauge(prometheus.GaugeOpts{Name: "saddle_jobs_queued", Help: "Jobs that no worker has drawn, in the whole store."}),
		running: add.NewGauge(prometheus.GaugeOpts{Name: "saddle_jobs_running", Help: "Unfinished jobs that a worker has drawn, in the whole store."}),
	}
}

// Set records one look at the store. While it is down, the counts stay as they last were.
func (j Jobs) Set(up, damaged bool, queued, running int) {
	if !up {
		j.up.Set(0)
		return
	}
	j.up.Set(1)
	if damaged {
		j.damaged.Set(1)
	} else {
		j.damaged.Set(0)
	}
	j.queued.Set(float64(queued))
	j.running.Set(float64(running))
}
