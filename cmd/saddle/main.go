// Command saddle solves sparse nonlinear programs and systems of equations.
//
//	saddle solve INPUT [key=value ...] [--server ADDR] [--json]
//	saddle serve [--listen ADDR]
//	saddle solves list|watch|stop ... [--server ADDR]
//	saddle jobs submit|watch|get|list|cancel|delete ... [--server ADDR]
//	saddle worker --nats URL
//	saddle STUB[.nl] -AMPL [key=value ...]
//
// See docs/command-line.md, or run saddle --help.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/cmd/saddle/internal/ampl"
	_ "github.com/saddle/saddle/cmd/saddle/internal/headstart"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
)

// The exit codes.
const (
	exitSolved    = 0
	exitNotSolved = 1 // infeasible, at a limit, interrupted and so on
	exitBadInput  = 2
	exitFailed    = 3 // the server is out of reach, or saddle is at fault
)

// errNotSolved ends a command that has already printed its verdict.
var errNotSolved = errors.New("not solved")

// began is the start of the process, near enough.
var began = time.Now()

func main() {
	program := strings.TrimSuffix(strings.ToLower(filepath.Base(os.Args[0])), ".exe")
	err := run(program, os.Args[1:])
	if err != nil && !errors.Is(err, errNotSolved) {
		complain(err)
	}
	os.Exit(exitCode(err))
}

func complain(err error) {
	fmt.Fprintln(os.Stderr, "saddle:", report.Printable(status.Convert(err).Message()))
}

func run(program string, args []string) error {
	if ampl.Asked(args) {
		ctx, stop := solveContext(context.Background())
		defer stop()
		return ampl.Call{Program: program, Args: args, Version: release, Began: began, Stdout: os.Stdout, Stderr: os.Stderr}.Run(ctx)
	}
	if len(args) > 0 { // the flags of every AMPL solver
		switch args[0] {
		case "-v", "--version":
			_, err := fmt.Println(versionLine(program))
			return err
		case "-=":
			args = []string{"options"}
		case "-?":
			args = []string{"--help"}
		}
	}
	root := newRootCommand()
	root.SetArgs(args)
	return root.Execute()
}

// solveContext readies the process to solve. The first Ctrl-C or SIGTERM ends
// the context, which asks for the best point so far, and the second ends the process.
func solveContext(parent context.Context) (context.Context, context.CancelFunc) {
	tuneCollector()
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

func exitCode(err error) int {
	if errors.Is(err, errNotSolved) {
		return exitNotSolved
	}
	switch fault, fromSolver := status.FromError(err); {
	case err == nil:
		return exitSolved
	case !fromSolver, fault.Code() == codes.InvalidArgument, fault.Code() == codes.ResourceExhausted,
		fault.Code() == codes.NotFound, fault.Code() == codes.AlreadyExists:
		return exitBadInput
	case fault.Code() == codes.Canceled:
		return exitNotSolved
	default:
		return exitFailed
	}
}
