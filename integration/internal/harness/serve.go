package harness

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Server is a running `saddle serve`, on loopback ports of its own.
type Server struct {
	Address string
	Page    string // its URL, if it was given --http-listen
	Command *exec.Cmd

	metricsURL, logPath string
}

// Serve starts a server that is killed when the test ends, and returns once it is ready.
func Serve(t testing.TB, args ...string) *Server {
	t.Helper()
	return ServeBy(t, []string{Binary(t)}, args...)
}

// ServeBy is Serve with other words in place of the binary: another binary, or prlimit before this one.
func ServeBy(t testing.TB, program []string, args ...string) *Server {
	t.Helper()
	line := slices.Concat(program, []string{"serve", "--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0"}, args)
	s := &Server{Command: exec.CommandContext(t.Context(), line[0], line[1:]...), logPath: filepath.Join(t.TempDir(), "log")}
	log, err := os.Create(s.logPath)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	s.Command.Stderr = log
	stdout, err := s.Command.StdoutPipe()
	if err == nil {
		err = s.Command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Command.Wait() })
	lines := bufio.NewScanner(stdout)
	after := func(prefix string) string {
		lines.Scan()
		rest, ok := strings.CutPrefix(lines.Text(), prefix)
		if !ok {
			t.Fatalf("the server printed %q, and logged:\n%s", lines.Text(), s.Log())
		}
		return rest
	}
	s.Address = after("listening on ")
	if slices.Contains(args, "--http-listen") {
		s.Page = after("page at ")
	}
	s.metricsURL = after("metrics at ")
	return s
}

// Log returns what the server has logged so far.
func (s *Server) Log() string {
	log, _ := os.ReadFile(s.logPath)
	return string(log)
}

// Metric returns the current value of a series, such as `saddle_solves_total{status="optimal"}`, or 0 if there is none.
func (s *Server) Metric(t testing.TB, series string) float64 {
	t.Helper()
	response, err := http.Get(s.metricsURL)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(page), "\n"+series+" ")
	number, _, _ := strings.Cut(rest, "\n")
	value, _ := strconv.ParseFloat(number, 64)
	return value
}
