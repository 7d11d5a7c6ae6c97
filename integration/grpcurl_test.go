package integration

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/saddle/saddle/integration/internal/harness"
)

func needGrpcurl(t *testing.T) {
	if _, err := exec.LookPath("grpcurl"); err != nil {
		t.Skip("grpcurl is not on PATH")
	}
}

func TestGrpcurlGetsTheStream(t *testing.T) {
	needGrpcurl(t)
	const request = `{"example": {"name": "P1", "grid": 50},
		"options": {"mode": "MODE_PAPER", "inner_solver": "INNER_SOLVER_HESTENES", "memory": 4}}`
	address := harness.Serve(t).Address
	call := func(request string) harness.Outcome {
		return harness.Finish(t, exec.CommandContext(t.Context(), "grpcurl", "-plaintext", "-d", request, address, "saddle.v1.SolverService/Solve"))
	}
	var last struct {
		Result struct {
			Status    string
			Objective float64
			X         []float64
		}
	}
	outcome := call(request)
	for events := json.NewDecoder(strings.NewReader(outcome.Stdout)); events.More(); {
		if err := events.Decode(&last); err != nil {
			t.Fatal(err)
		}
	}
	const published, variables = 0.5479649, 2793 // the paper's Table 3
	if r := last.Result; r.Status != "STATUS_OPTIMAL" || math.Abs(r.Objective-published) > 1e-6 || len(r.X) != variables {
		t.Errorf("got %s, %v and %d values: %s", r.Status, r.Objective, len(r.X), outcome.Stderr)
	}
	refusal := call(`{"formulas": {"variables": [{"name": "x"}], "minimize": "x + * 2"}}`).Stderr
	if !strings.Contains(refusal, "InvalidArgument") || !strings.Contains(refusal, "formulas.minimize: column 5") {
		t.Errorf("a syntax error gives %s", refusal)
	}
}

// grpcurlCommand matches a command to its end: past quoted text, and past escaped line ends.
var grpcurlCommand = regexp.MustCompile(`(?m)^[ \t]*(?:\$ )?(?:go tool \S+ )?(grpcurl -(?:'[^']*'|\\\n|[^'\n])*)`)

func TestEveryGrpcurlExampleInTheDocsRuns(t *testing.T) {
	needGrpcurl(t)
	const documented = "127.0.0.1:50051"
	server := harness.Serve(t)
	pages, _ := filepath.Glob(filepath.Join(harness.Root(), "docs", "*.md"))
	readme, _ := filepath.Glob(filepath.Join(harness.Root(), "README.md"))
	examples := 0
	for _, page := range append(pages, readme...) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range grpcurlCommand.FindAllStringSubmatch(string(text), -1) {
			examples++
			command := match[1]
			if !strings.Contains(command, documented) {
				t.Errorf("%s: an example must call %s, so that it can be pointed at the test's server:\n%s", page, documented, command)
				continue
			}
			outcome := harness.Finish(t, exec.CommandContext(t.Context(), "sh", "-c", strings.ReplaceAll(command, documented, server.Address)))
			solves := strings.HasSuffix(strings.TrimSpace(command), "/Solve")
			if outcome.Code != 0 || outcome.Stdout == "" || solves && !strings.Contains(outcome.Stdout, "STATUS_OPTIMAL") {
				t.Errorf("%s:\n%s\nexits with %d: %s%.2000s", page, command, outcome.Code, outcome.Stderr, outcome.Stdout)
			}
		}
	}
	if examples == 0 {
		t.Error("no example was found")
	}
}
