// Package harness runs the real saddle binary for the integration tests.
//
// A package that uses it hands over its TestMain, so that one build serves all its tests:
//
//	func TestMain(m *testing.M) { harness.Main(m) }
package harness

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

var buildDir string

// Main runs the tests, then removes the binary.
func Main(m *testing.M) {
	m.Run()
	if buildDir != "" {
		_ = os.RemoveAll(buildDir)
	}
}

var build = sync.OnceValues(func() (path string, err error) {
	if buildDir, err = os.MkdirTemp("", "saddle-test-"); err != nil {
		return "", err
	}
	path = filepath.Join(buildDir, "saddle")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	command := exec.Command("go", "build", "-o", path, "./cmd/saddle")
	command.Dir = Root()
	if output, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building saddle: %w\n%s", err, output)
	}
	return path, nil
})

// Binary returns the path of saddle, which it builds on first use.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Shared returns the path of reference material kept beside the checkout, and skips the test if it is absent.
func Shared(t testing.TB, elements ...string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", filepath.Join(elements...))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the reference material is not here: %v", err)
	}
	return path
}

// Endless returns an input and options that iterate for minutes on any machine: steps this well centred barely reduce μ.
func Endless() []string {
	return []string{"P1:100", "mode=paper", "max_iter=100000", "sigma_min=0.998", "sigma_max=0.999", "delta_max=0", "threads=1"}
}

// Command prepares a run of saddle that is killed when the test ends.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	return exec.CommandContext(t.Context(), Binary(t), args...)
}

// Outcome is what a finished process left.
type Outcome struct {
	Stdout, Stderr string
	Code           int
}

// Run runs saddle to its end.
func Run(t testing.TB, args ...string) Outcome {
	t.Helper()
	return Finish(t, Command(t, args...))
}

// Finish runs a prepared command to its end.
func Finish(t testing.TB, command *exec.Cmd) Outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	command.Stdout, command.Stderr = &stdout, &stderr
	if err := command.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return Outcome{Stdout: stdout.String(), Stderr: stderr.String(), Code: command.ProcessState.ExitCode()}
}
