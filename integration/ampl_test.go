package integration

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/saddle/saddle/integration/internal/harness"
)

// callAMPL runs the protocol on a model, by its stub, and returns the outcome with the .sol file.
func callAMPL(t *testing.T, model string, settings ...string) (got harness.Outcome, sol string) {
	t.Helper()
	stub := strings.TrimSuffix(savedAs(t, "model.nl", model), ".nl")
	got = harness.Run(t, append([]string{stub, "-AMPL"}, settings...)...)
	wantOutcome(t, got, 0)
	for _, line := range regexp.MustCompile(`(?m)^ *\d.*`).FindAllString(got.Stdout+got.Stderr, -1) {
		if len(strings.Fields(line)) != 11 {
			t.Errorf("Pyomo would take this for an iteration: %q", line)
		}
	}
	return got, contentOf(t, stub+".sol")
}

func TestAMPLWritesDualsThenPrimals(t *testing.T) {
	got, sol := callAMPL(t, squareNL, "mu_strategy=adaptive")
	wantOutcome(t, got, 0, "ignored: mu_strategy", "Number of Iterations....: ")
	layout := `^saddle .*: optimal.*\n\nOptions\n3\n1\n1\n0\n1\n1\n1\n1\n(6|6\.000000\d*|5\.999999\d*)\n(3|3\.000000\d*|2\.999999\d*)\nobjno 0 0\n$`
	if !regexp.MustCompile(layout).MatchString(sol) {
		t.Errorf("the .sol file is\n%s", sol)
	}
}

func TestAMPLWritesASolWhateverHappens(t *testing.T) {
	for _, c := range []struct{ model, setting, code, phrase string }{
		{squareNL, "maxit=0", "400", "iteration limit"},
		{squareNL, "max_cpu_time=1e-9", "401", "time limit"},
		{squareNL, "tole=1", "552", "did you mean tol?"},
		{squareNL, "option_file_name=absent.opt", "552", "absent.opt"},
		{squareNL, "restart=3", "552", "does not apply"},
		{strings.Replace(rootNL, "4 9", "4 -9", 1), "", "200", ""},
		{squareNL[:len(squareNL)-25], "", "599", "model.nl: line"},
		{"hello", "", "599", "model.nl: line 1"},
	} {
		if _, sol := callAMPL(t, c.model, c.setting); !strings.Contains(sol, "objno 0 "+c.code+"\n") || !strings.Contains(sol, c.phrase) {
			t.Errorf("%s: want code %s and %q in\n%s", c.setting, c.code, c.phrase, sol)
		}
	}
	wantOutcome(t, harness.Run(t, "absent", "-AMPL"), 2, "absent.nl: no such file")
}

func TestAMPLKeepsItsTimeLimitWhenTheServerIsMute(t *testing.T) {
	mute, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer mute.Close()
	if _, sol := callAMPL(t, squareNL, "server="+mute.Addr().String(), "max_wall_time=0.2"); !strings.Contains(sol, "objno 0 401") {
		t.Errorf("the .sol file is\n%s", sol)
	}
}

func TestAMPLIsSilentAtPrintLevelZero(t *testing.T) {
	t.Setenv("saddle_options", "print_level 0")
	log := filepath.Join(t.TempDir(), "a log.txt")
	if got, _ := callAMPL(t, squareNL, `output_file="`+log+`"`); got.Stdout+got.Stderr != "" || !strings.Contains(contentOf(t, log), "inf_pr") {
		t.Errorf("it printed %+v, and logged %q", got, contentOf(t, log))
	}
}

func TestWithoutTheFlagWantsolDecidesWhatIsWritten(t *testing.T) {
	path := savedAs(t, "a.nl", rootNL)
	stub := strings.TrimSuffix(path, ".nl")
	if err := os.WriteFile(stub+".col", []byte("width\r\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	wantOutcome(t, harness.Run(t, path, "wantsol=2"), 0, "variable width = 3")
	if _, err := os.Stat(stub + ".sol"); err == nil {
		t.Error("a .sol file was written unasked")
	}
	wantOutcome(t, harness.Run(t, "-s", stub), 0)
	if sol := contentOf(t, stub+".sol"); !strings.Contains(sol, "objno 0 0") {
		t.Errorf("the .sol file is\n%s", sol)
	}
}

func TestTheFileThatDashONamesEndsAsTheModelAsks(t *testing.T) {
	sol := filepath.Join(t.TempDir(), "answer")
	wantOutcome(t, harness.Run(t, "-o", sol, savedAs(t, "a.nl", squareNL)), 0)
	if got := contentOf(t, sol); !strings.HasSuffix(got, "objno 0 0\n") {
		t.Errorf("the .sol file is\n%s", got)
	}
	// CasADi clears the header's flag for suffixes, and takes the last lines for the duals and x.
	path := savedAs(t, "a.nl", strings.Replace(squareNL, " 0 0 0 1\n", " 0 0 0 0\n", 1))
	wantOutcome(t, harness.Run(t, "-o"+sol, path), 0)
	if got := contentOf(t, sol); !regexp.MustCompile(`\n(6|6\.0000\d*|5\.9999\d*)\n(3|3\.0000\d*|2\.9999\d*)\n$`).MatchString(got) {
		t.Errorf("the .sol file is\n%s", got)
	}
	wantOutcome(t, harness.Run(t, "-o"+sol, path, "tole=1"), 2, "did you mean tol?")
}

// TestPyomo runs the tests in pyomo/ on this build.
func TestPyomo(t *testing.T) {
	// Plain "import pyomo" would find the folder of these tests.
	if err := exec.Command("python3", "-c", "import pyomo.environ, pytest").Run(); err != nil {
		t.Skipf("pip install pyomo pytest to run these: %v", err)
	}
	t.Setenv("SADDLE_BINARY", harness.Binary(t))
	wantOutcome(t, harness.Finish(t, exec.CommandContext(t.Context(), "python3", "-m", "pytest", "-q", "pyomo")), 0, "passed")
}
