package main

import (
	"context"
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

	"github.com/saddle/saddle/internal/limit"
	"github.com/saddle/saddle/service"
)

// serveFlags holds the flags of `saddle serve`.
type serveFlags struct {
	config                service.Config
	listen, metricsListen string
	logFormat, logLevel   string
	untilStdinCloses      bool
	security              serveSecurity
}

func newServeCommand() *cobra.Command {
	f := serveFlags{config: service.DefaultConfig()}
	command := &cobra.Command{
		Use:   "serve",
		Short: "Serve solves over gRPC",
		Long: "Serve saddle.v1.SolverService and JobService, with reflection and health checks, until SIGTERM or Ctrl-C.\n" +
			"It prints \"listening on ADDRESS\" once it is ready, and logs to standard error. A limit of 0 is no limit.",
		Example: "  saddle serve\n" +
			"  saddle serve --data jobs\n" +
			"  saddle serve --listen 127.0.0.1:0 --max-solves 4 --max-memory 8GiB\n" +
			"  saddle serve --listen :50051 --tls-cert server.pem --tls-key server.key --token-file tokens",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return f.serve(command) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.listen, "listen", "127.0.0.1:50051", "`address` of the service; port 0 picks a free one")
	f.security.addFlags(flags)
	flags.BoolVar(&f.config.AllowUnauthenticated, "allow-unauthenticated", false, "listen beyond loopback without tokens or client certificates")
	addJobFlags(flags, &f.config.Jobs)
	addLimitFlags(flags, &f.config.Limits)
	f.addProcessFlags(flags)
	return command
}

// addProcessFlags declares the flags that a server shares with a worker.
func (f *serveFlags) addProcessFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.metricsListen, "metrics-listen", "", "`address` of Prometheus metrics, at /metrics, without authentication")
	flags.DurationVar(&f.config.Grace, "grace", f.config.Grace, "how long running solves may go on after SIGTERM")
	flags.BoolVar(&f.untilStdinCloses, "until-stdin-closes", false, "also stop when standard input closes, so as not to outlive a parent process")
	flags.StringVar(&f.logFormat, "log-format", "text", "text or json")
	flags.StringVar(&f.logLevel, "log-level", "info", "debug, info, warn or error")
}

func addLimitFlags(flags *pflag.FlagSet, limits *limit.Limits) {
	for _, entry := range limits.Entries() {
		help := "limit on the " + entry.Help
		switch value := entry.Value.(type) {
		case *int:
			flags.IntVar(value, entry.Flag, *value, help)
		case *time.Duration:
			flags.DurationVar(value, entry.Flag, *value, help)
		case *limit.Bytes:
			flags.Var(value, entry.Flag, help)
		}
	}
}

func (f *serveFlags) serve(command *cobra.Command) (err error) {
	f.config.Version = command.Root().Version
	if f.config.Logger, err = newLogger(command.ErrOrStderr(), f.logFormat, f.logLevel); err != nil {
		return err
	}
	if err := f.security.load(&f.config); err != nil {
		return err
	}
	natsFromEnvironment(&f.config.Jobs)
	server, err := service.New(f.config)
	if err != nil {
		return err
	}
	ctx, stop := f.lifetime(command)
	defer stop()
	listener, err := server.Listen(f.listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	closeMetrics, err := f.announce(command, "listening on "+listener.Addr().String(), server.Metrics())
	if err != nil {
		return err
	}
	defer closeMetrics()
	return server.Serve(ctx, listener)
}

// announce serves metrics if they are asked for, and then says that the process is ready.
func (f *serveFlags) announce(command *cobra.Command, ready string, handler http.Handler) (closeMetrics func(), err error) {
	closeMetrics = func() {}
	if f.metricsListen != "" {
		metrics, err := serveMetrics(f.metricsListen, handler)
		if err != nil {
			return nil, err
		}
		closeMetrics = func() { metrics.Close() }
		ready += fmt.Sprintf("\nmetrics at http://%s/metrics", metrics.Addr)
	}
	fmt.Fprintln(command.OutOrStdout(), ready)
	return closeMetrics, nil
}

// lifetime returns a context that ends when the server should stop. A second signal then kills the process.
func (f *serveFlags) lifetime(command *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := solveContext(command.Context())
	if f.untilStdinCloses {
		go func() {
			_, _ = io.Copy(io.Discard, command.InOrStdin()) // an error is an end too
			stop()
		}()
	}
	return ctx, stop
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
