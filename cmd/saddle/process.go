package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/service"
)

// process is what `saddle serve` and `saddle worker` have in common: a config, a log and metrics.
type process struct {
	config              service.Config
	metricsListen       string
	logFormat, logLevel string
}

func (p *process) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&p.metricsListen, "metrics-listen", "", "`address` of Prometheus metrics, at /metrics, without authentication")
	flags.DurationVar(&p.config.Grace, "grace", p.config.Grace, "how long running solves may go on after SIGTERM")
	flags.StringVar(&p.logFormat, "log-format", "text", "text or json")
	flags.StringVar(&p.logLevel, "log-level", "info", "debug, info, warn or error")
}

// begin completes the config from the flags and the environment.
func (p *process) begin(command *cobra.Command) (err error) {
	if jobs := &p.config.Jobs; jobs.Data == "" {
		jobs.NATS = cmp.Or(jobs.NATS, os.Getenv(natsVariable))
	}
	confineCollector(int64(p.config.Limits.MemoryBytes))
	p.config.Logger, err = newLogger(command.ErrOrStderr(), p.logFormat, p.logLevel)
	return err
}

// announce serves metrics if they are asked for, and then says that the process is ready.
func (p *process) announce(command *cobra.Command, ready string, handler http.Handler) (closeMetrics func(), err error) {
	closeMetrics = func() {}
	if p.metricsListen != "" {
		metrics, err := serveMetrics(p.metricsListen, handler)
		if err != nil {
			return nil, err
		}
		closeMetrics = func() { metrics.Close() }
		ready += fmt.Sprintf("\nmetrics at http://%s/metrics", metrics.Addr)
	}
	fmt.Fprintln(command.OutOrStdout(), ready)
	return closeMetrics, nil
}

func newLogger(w io.Writer, format, level string) (*slog.Logger, error) {
	var least slog.Level
	if least.UnmarshalText([]byte(level)) != nil {
		return nil, fmt.Errorf("--log-level: %q is not valid; give debug, info, warn or error", level)
	}
	options := &slog.HandlerOptions{Level: least}
	switch format {
	case "text":
		return slog.New(slog.NewTextHandler(w, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(w, options)), nil
	default:
		return nil, fmt.Errorf("--log-format: %q is not valid; give text or json", format)
	}
}

// serveMetrics serves handler at /metrics until the result is closed.
func serveMetrics(address string, handler http.Handler) (*http.Server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--metrics-listen: %w", err)
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", handler)
	server := &http.Server{Addr: listener.Addr().String(), Handler: routes, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			fmt.Fprintln(os.Stderr, "saddle: metrics are no longer served:", err)
		}
	}()
	return server, nil
}
