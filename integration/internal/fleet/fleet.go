// Package fleet runs servers, workers and NATS nodes as processes on loopback,
// for the tests and the benchmark of jobs.
package fleet

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/saddle/saddle/integration/internal/harness"
)

// Process is a program that can be killed and started again.
type Process struct {
	Args  []string // from the program's path on
	Env   []string // beyond this process's own
	Ready string   // what it prints once it is
	Dir   string   // for its log

	command *exec.Cmd
	exited  chan struct{}
	log     string
}

// Start runs the process, and returns once it is ready.
func (p *Process) Start() error {
	log, err := os.CreateTemp(p.Dir, "log")
	if err != nil {
		return err
	}
	defer log.Close()
	command, exited := exec.Command(p.Args[0], p.Args[1:]...), make(chan struct{})
	command.Stdout, command.Stderr, command.Env = log, log, append(os.Environ(), p.Env...)
	if err := command.Start(); err != nil {
		return err
	}
	p.command, p.exited, p.log = command, exited, log.Name()
	go func() {
		_ = command.Wait() // Signal reports the exit code
		close(exited)
	}()
	for deadline := time.Now().Add(2 * time.Minute); !strings.Contains(p.Log(), p.Ready); {
		select {
		case <-exited:
			return fmt.Errorf("%v ended:\n%s", p.Args, p.Log())
		case <-time.After(10 * time.Millisecond):
		}
		if time.Now().After(deadline) {
			p.Kill()
			return fmt.Errorf("%v is not ready:\n%s", p.Args, p.Log())
		}
	}
	return nil
}

// Signal sends a signal that ends the process, and returns its exit code.
func (p *Process) Signal(signal os.Signal) int {
	_ = p.command.Process.Signal(signal) // it may have ended already
	<-p.exited
	return p.command.ProcessState.ExitCode()
}

// Kill ends the process with SIGKILL, if it was ever started.
func (p *Process) Kill() {
	if p.command != nil {
		p.Signal(os.Kill)
	}
}

// ID returns the process id.
func (p *Process) ID() int { return p.command.Process.Pid }

// Log returns what the process has printed since it was last started.
func (p *Process) Log() string {
	log, _ := os.ReadFile(p.log)
	return string(log)
}

// Ports are tried in turn, so that none is handed out twice before it is in use.
var (
	firstPort  = rand.Int32N(15000)
	portsTried atomic.Int32
)

// FreeAddress returns a loopback address that nothing listens on. Its port lies below those
// that the system hands out, so it stays free while a process that was killed is down.
func FreeAddress() string {
	for {
		address := fmt.Sprintf("127.0.0.1:%d", 15000+(firstPort+portsTried.Add(1))%15000)
		if listener, err := net.Listen("tcp", address); err == nil {
			listener.Close()
			return address
		}
	}
}

// Build compiles a package of the checkout, or of a module that it requires, into dir.
func Build(ctx context.Context, dir, name, pkg string) (path string, err error) {
	path = filepath.Join(dir, name)
	command := exec.CommandContext(ctx, "go", "build", "-o", path, pkg)
	command.Dir = harness.Root()
	if output, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", pkg, err, output)
	}
	return path, nil
}

// Server returns a `saddle serve` that is not yet started, and its address.
func Server(saddle, dir string, args ...string) (server *Process, address string) {
	address = FreeAddress()
	return &Process{Args: append([]string{saddle, "serve", "--listen", address}, args...), Ready: "listening on", Dir: dir}, address
}

// Worker returns a `saddle worker` that is not yet started.
func Worker(saddle, dir, urls string, args ...string) *Process {
	return &Process{Args: append([]string{saddle, "worker", "--nats", urls}, args...), Ready: "waiting for jobs", Dir: dir}
}
