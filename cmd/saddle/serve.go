package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/service"
)

// defaultAddress is where a server listens, and where `saddle jobs` and `saddle solves` look for one.
const defaultAddress = "127.0.0.1:50051"

// serveFlags holds the flags of `saddle serve`.
type serveFlags struct {
	process
	listen, httpListen string
	untilStdinCloses   bool
	security           serveSecurity
}

func newServeCommand() *cobra.Command {
	f := serveFlags{process: process{config: service.DefaultConfig()}}
	command := &cobra.Command{
		Use:   "serve",
		Short: "Serve solves over gRPC",
		Long: "Serve saddle.v1.SolverService and JobService, with reflection and health checks, until SIGTERM or Ctrl-C.\n" +
			"It prints \"listening on ADDRESS\" once it is ready, and logs to standard error. A limit of 0 is no limit.",
		Example: "  saddle serve\n" +
			"  saddle serve --data jobs --http-listen 127.0.0.1:8080\n" +
			"  saddle serve --listen 127.0.0.1:0 --max-solves 4 --max-memory 8GiB\n" +
			"  saddle serve --listen :50051 --tls-cert server.pem --tls-key server.key --token-file tokens",
		Args: flagsOnly,
		RunE: func(command *cobra.Command, _ []string) error { return f.serve(command) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.listen, "listen", defaultAddress, "`address` of the service; port 0 picks a free one")
	flags.StringVar(&f.httpListen, "http-listen", "", "`address` of the page that shows solves, and of the service as JSON over HTTP (default none)")
	flags.StringSliceVar(&f.config.HTTPHosts, "http-host", nil, "`names` by which browsers may reach it, besides localhost, IP addresses and the certificate's")
	f.security.addFlags(flags)
	flags.BoolVar(&f.config.AllowUnauthenticated, "allow-unauthenticated", false, "listen beyond loopback without tokens or client certificates")
	addJobFlags(flags, &f.config.Jobs)
	addLimitFlags(flags, &f.config.Limits)
	f.addFlags(flags)
	flags.BoolVar(&f.untilStdinCloses, "until-stdin-closes", false, "also stop when standard input closes, so as not to outlive a parent process")
	return command
}

func (f *serveFlags) serve(command *cobra.Command) error {
	f.config.Version = command.Root().Version
	if err := f.begin(command); err != nil {
		return err
	}
	if err := f.security.load(&f.config); err != nil {
		return err
	}
	if err := f.checkJobFlags(command.Flags()); err != nil {
		return err
	}
	if f.httpListen == "" && len(f.config.HTTPHosts) > 0 {
		return errors.New("--http-host is given, but the server opens no HTTP port; give --http-listen ADDRESS too")
	}
	server, err := service.NewServer(f.config)
	if err != nil {
		return err
	}
	defer server.Close()
	ctx, stop := solveContext(command.Context())
	defer stop()
	if f.untilStdinCloses {
		go func() {
			_, _ = io.Copy(io.Discard, command.InOrStdin()) // an error is an end too
			stop()
		}()
	}
	return f.listenAndServe(ctx, command, server)
}

func (f *serveFlags) listenAndServe(ctx context.Context, command *cobra.Command, server *service.Server) error {
	listener, err := server.Listen(f.listen)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	defer listener.Close()
	ready := "listening on " + listener.Addr().String()
	var web net.Listener
	if f.httpListen != "" {
		if web, err = server.Listen(f.httpListen); err != nil {
			return fmt.Errorf("--http-listen: %w", err)
		}
		defer web.Close()
		page := url.URL{Scheme: "http", Host: web.Addr().String(), Path: "/"}
		if f.config.TLS != nil {
			page.Scheme = "https"
		}
		ready += "\npage at " + page.String()
	}
	closeMetrics, err := f.announce(command, ready, server.Metrics())
	if err != nil {
		return err
	}
	defer closeMetrics()
	return server.ServeWithHTTP(ctx, listener, web)
}

// checkJobFlags refuses a flag that would do nothing, since the server keeps no jobs.
func (f *serveFlags) checkJobFlags(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(flag *pflag.Flag) {
		if jobs := f.config.Jobs; strings.Contains(flag.Name, "job") && jobs.Data == "" && jobs.NATS == "" {
			err = fmt.Errorf("--%s is given, but the server keeps no jobs; give --data DIR or --nats URL too", flag.Name)
		}
	})
	return err
}
