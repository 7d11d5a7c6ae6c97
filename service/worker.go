package service

import (
	"context"
	"errors"
	"net/http"

	"github.com/saddle/saddle/service/internal/jobs"
)

// Worker runs the jobs of a NATS cluster, and answers no calls.
type Worker struct{ server *Server }

// NewWorker connects to the cluster that config.Jobs names. Of the rest of
// config it follows Grace, Logger and the limits on the size, memory and time of a solve.
func NewWorker(config Config) (*Worker, error) {
	switch {
	case config.Jobs.NATS == "":
		return nil, errors.New("a worker takes its jobs from NATS; give --nats URL")
	case config.Jobs.Slots == 0:
		return nil, errors.New("--job-slots is 0, so the worker would run nothing; give at least 1")
	}
	config.Limits.Solves = 0 // the slots bound them
	server, err := newServer(config, jobs.WorkerRole)
	if err != nil {
		return nil, err
	}
	return &Worker{server}, nil
}

// Metrics returns the handler of the worker's Prometheus metrics.
func (w *Worker) Metrics() http.Handler { return w.server.Metrics() }

// Run runs jobs until ctx ends. It then gives those that are running Config.Grace
// to finish, hands the rest back to the queue, and disconnects. A worker runs once.
func (w *Worker) Run(ctx context.Context) {
	s := w.server
	defer s.Close()
	defer s.jobs.start(jobs.WorkerRole)()
	s.log.Info("working", "slots", s.config.Jobs.Slots)
	<-ctx.Done()
	s.stop()
}
