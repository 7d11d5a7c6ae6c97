// Package upgrade holds the command line and the store of jobs to what the latest release offered.
// It needs that release's binary in $SADDLE_RELEASE_BINARY, which `.ci/run upgrade` builds.
package upgrade

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/integration/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

func released(t *testing.T) (binary string) {
	if binary = os.Getenv("SADDLE_RELEASE_BINARY"); binary == "" {
		t.Skip("$SADDLE_RELEASE_BINARY is not set")
	}
	return binary
}

// succeed returns what a binary prints.
func succeed(t *testing.T, binary string, args ...string) string {
	t.Helper()
	outcome := harness.Finish(t, exec.CommandContext(t.Context(), binary, args...))
	if outcome.Code != 0 {
		t.Fatalf("%s %q exits with %d:\n%s%s", binary, args, outcome.Code, outcome.Stdout, outcome.Stderr)
	}
	return outcome.Stdout
}

func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestEveryCommandFlagAndOptionRemains(t *testing.T) {
	old := released(t)
	remain := func(pattern string, args ...string) (before string) {
		before = succeed(t, old, args...)
		had, has := captures(pattern, before), captures(pattern, succeed(t, harness.Binary(t), args...))
		if lost := slices.DeleteFunc(slices.Clone(had), func(name string) bool { return slices.Contains(has, name) }); len(had) == 0 || len(lost) > 0 {
			t.Errorf("saddle %s listed %q, and now lacks %q", args, had, lost)
		}
		return before
	}
	remain(`(?m)^  (\w+)=`, "options")
	for commands := []string{""}; len(commands) > 0; commands = commands[1:] {
		help := remain(`(?m)^  (-\w, --[\w-]+|    --[\w-]+)`, strings.Fields(commands[0]+" --help")...)
		_, list, _ := strings.Cut(help, "Available Commands:\n")
		list, _, _ = strings.Cut(list, "\n\n")
		for _, name := range captures(`(?m)^  (\w+)`, list) {
			commands = append(commands, commands[0]+" "+name)
		}
	}
}

func TestTheSolvesThatItsHelpShowsStillRun(t *testing.T) {
	old, server := released(t), harness.Serve(t)
	samples := os.DirFS(filepath.Join(harness.Root(), "integration", "upgrade", "testdata"))
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", samples); err != nil {
		t.Fatal(err)
	}
	lines := captures(`(?m)^  saddle (solve .*?|\S+ -AMPL)(  .*)?$`, succeed(t, old, "--help")+succeed(t, old, "solve", "--help"))
	lines = slices.DeleteFunc(lines, func(line string) bool { return strings.Contains(line, "[flags]") })
	if len(lines) < 5 {
		t.Fatalf("only these were found: %q", lines)
	}
	for _, line := range lines {
		line = regexp.MustCompile(`\S+\.(nl|mps)\S*`).ReplaceAllString(line, "model.$1")
		line = regexp.MustCompile(`--server \S+`).ReplaceAllString(line, "--server "+server.Address)
		line = strings.ReplaceAll(line, "'", "") // as the shell would
		succeed(t, harness.Binary(t), strings.Fields(line)...)
		succeed(t, old, strings.Fields(line)...) // last, so that a later line reads the release's files
	}
}

func TestItsStoreOpensWhole(t *testing.T) {
	old, current := released(t), harness.Binary(t)
	const token = "owner-0123456789abcdef"
	t.Setenv("SADDLE_SERVER_TOKENS", token)
	t.Setenv("SADDLE_TOKEN", token)
	data := t.TempDir()
	server := harness.ServeBy(t, []string{old}, "--data", data, "--job-slots", "1")
	jobs := func(binary string, args ...string) string {
		return strings.TrimSpace(succeed(t, binary, slices.Concat([]string{"jobs"}, args, []string{"--server", server.Address})...))
	}
	hs71 := filepath.Join(harness.Root(), "examples", "hs71.json")
	completed := jobs(old, "submit", hs71, "--name", "completed")
	history := jobs(old, "watch", completed, "--json")
	running, queued := jobs(old, append([]string{"submit"}, harness.Endless()...)...), jobs(old, "submit", hs71)
	if err := server.Command.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = server.Command.Wait() // it was killed

	server = harness.Serve(t, "--data", data, "--job-slots", "2")
	if got := jobs(old, "watch", completed, "--json"); got != history {
		t.Errorf("the job's events were\n%s\nand are now\n%s", history, got)
	}
	jobs(current, "cancel", running)
	for _, binary := range []string{old, current} {
		for _, id := range []string{completed, queued} {
			jobs(binary, "watch", id, "--quiet")
			var job struct{ Objective float64 }
			if err := json.Unmarshal([]byte(jobs(binary, "get", id, "--json")), &job); err != nil || math.Abs(job.Objective-17.0140173) > 1e-6 { // Hock and Schittkowski
				t.Errorf("%s finds the objective %v, %v", binary, job.Objective, err)
			}
		}
	}
	if strings.Contains(server.Log(), "level=ERROR") {
		t.Error(server.Log())
	}
}
