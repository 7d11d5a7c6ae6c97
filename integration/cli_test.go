package integration

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/integration/internal/harness"
)

var hs71JSON = filepath.Join(harness.Root(), "examples", "hs71.json")

// Both files minimise x² subject to x ≥ 3, where x = 3 and the dual is 6.
const (
	squareNL = "g3 1 1 0\n 1 1 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 1 1\n 0 0\n 0 0 0 0 0\n" +
		"C0\nn0\nO0 0\no5\nv0\nn2\nr\n2 3\nb\n3\nk0\nJ0 1\n0 1\nG0 1\n0 0\n"
	squareQPS = "NAME\nROWS\n N f\n G floor\nCOLUMNS\n x floor 1\nRHS\n b floor 3\nBOUNDS\n FR b x\nQUADOBJ\n x x 2\nENDATA\n"
	// rootNL is x² = 9, from x = 1.
	rootNL = "g3 1 1 0\n 1 1 0 0 1\n 1 0\n 0 0\n 1 0 0\n 0 0 0 1\n 0 0 0 0 0\n 1 0\n 0 0\n 0 0 0 0 0\n" +
		"C0\no5\nv0\nn2\nx1\n0 1\nr\n4 9\nb\n3\nk0\nJ0 1\n0 0\n"
)

// savedAs writes a file, gzipped if its name says so, in a folder with a space in its path.
func savedAs(t *testing.T, name, content string) string {
	t.Helper()
	data := bytes.NewBufferString(content)
	if strings.HasSuffix(strings.ToLower(name), ".gz") {
		data = new(bytes.Buffer)
		w := gzip.NewWriter(data)
		_, _ = w.Write([]byte(content))
		_ = w.Close()
	}
	path := filepath.Join(t.TempDir(), "my models", name)
	_ = os.Mkdir(filepath.Dir(path), 0o755)
	if err := os.WriteFile(path, data.Bytes(), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// wantOutcome checks the exit code, and that the output holds each of the phrases.
func wantOutcome(t *testing.T, got harness.Outcome, code int, phrases ...string) {
	t.Helper()
	for _, phrase := range append(phrases, "") {
		if got.Code != code || !strings.Contains(got.Stdout+got.Stderr, phrase) {
			t.Fatalf("want exit code %d and %q; got %d and\n%s%s", code, phrase, got.Code, got.Stdout, got.Stderr)
		}
	}
}

// solveJSON runs `saddle solve --json`, which must succeed, and returns the first and last events.
func solveJSON(t *testing.T, args ...string) (*pb.Started, *pb.Result) {
	t.Helper()
	got := harness.Run(t, append([]string{"solve", "--json"}, args...)...)
	wantOutcome(t, got, 0)
	var events []*pb.SolveResponse
	for line := range strings.Lines(got.Stdout) {
		events = append(events, new(pb.SolveResponse))
		if err := protojson.Unmarshal([]byte(line), events[len(events)-1]); err != nil {
			t.Fatal(err)
		}
	}
	return events[0].GetStarted(), events[len(events)-1].GetResult()
}

func TestSolveTakesEveryKindOfFile(t *testing.T) {
	const request = `{"formulas": {"variables": [{"name": "x"}], "minimize": "x^2", "constraints": ["x >= 3"]}}`
	for name, content := range map[string]string{
		"a.nl": squareNL, "A.NL.GZ": squareNL, "a.qps": squareQPS, "A.MPS": squareQPS, "a.mps.gz": squareQPS,
		"a.json": request, "A.JSON.gz": request, "nl": squareNL, "json": request,
	} {
		_, r := solveJSON(t, savedAs(t, name, content))
		if math.Abs(r.X[0]-3) > 1e-6 || math.Abs(r.RowDuals[0]-6) > 1e-6 {
			t.Errorf("%s: x = %v with dual %v; want 3 and 6", name, r.X, r.RowDuals)
		}
	}
	piped := harness.Command(t, "solve", "-")
	piped.Stdin = strings.NewReader(squareQPS)
	wantOutcome(t, harness.Finish(t, piped), 0, "x = 3")
}

func TestSolveRunsEitherAlgorithmOnASquareFile(t *testing.T) {
	for name, want := range map[string]pb.Algorithm{"newton": pb.Algorithm_ALGORITHM_NEWTON, "interior": pb.Algorithm_ALGORITHM_INTERIOR} {
		started, r := solveJSON(t, savedAs(t, "a.nl", rootNL), "algorithm="+name)
		if started.Algorithm != want || math.Abs(r.X[0]*r.X[0]-9) > 1e-6 {
			t.Errorf("%s: %v found %v; want a root of 9", name, started.Algorithm, r.X)
		}
	}
}

func TestAnExampleTakesItsGridAndItsStart(t *testing.T) {
	iterative, a := solveJSON(t, "P3:10", "mode=paper")
	direct, b := solveJSON(t, "p3:10:direct", "mode=paper")
	if iterative.Variables != 9*9+2*4*9 || iterative.ResidualNorm == direct.ResidualNorm || math.Abs(a.Objective-b.Objective) > 1e-6 {
		t.Errorf("%d variables; objectives %v to %v, and %v to %v", iterative.Variables, iterative.Objective, a.Objective, direct.Objective, b.Objective)
	}
}

func TestPipedOutputIsPlainAndJSONKeepsItsZeros(t *testing.T) {
	got := harness.Run(t, "solve", hs71JSON)
	wantOutcome(t, got, 0, "|H| l(k)   alpha     eta inner", "Solved", "objective  17.014017", "time ", "x2 = 4.74299")
	if odd := regexp.MustCompile(`[^\n -~]`).FindString(strings.ReplaceAll(got.Stdout, hs71JSON, "")); odd != "" {
		t.Errorf("piped output holds %q", odd)
	}
	wantOutcome(t, harness.Run(t, "solve", hs71JSON, "--json"), 0, `{"iteration":{"k":0,`, `"status":"STATUS_OPTIMAL"`)
}

func TestExitCodesTellTheOutcomesApart(t *testing.T) {
	truncated := savedAs(t, "a.mps", squareQPS[:30])
	for _, c := range []struct {
		code   int
		phrase string
		args   []string
	}{
		{1, "Not solved (iteration limit)", []string{hs71JSON, "max_iter=1"}},
		{1, "Not solved (time limit)", []string{"P1:60", "max_cpu_time=0.001"}},
		{2, "did you mean memory?", []string{"P1:5", "memroy=1"}},
		{2, "give one of auto, paper", []string{"P1:5", "mode=fast"}},
		{2, "no such file", []string{"absent.nl"}},
		{2, "choose from P1", []string{"P9"}},
		{2, truncated + ": line 5:", []string{truncated}},
		{2, "option algorithm: not a system of equations", []string{hs71JSON, "algorithm=newton"}},
		{2, "formulas.minimize: column 3", []string{savedAs(t, "a.json", `{"formulas": {"variables": [{"name": "x"}], "minimize": "x+*"}}`)}},
		{2, "GiB of memory", []string{savedAs(t, "a.json", `{"blocks": {"variables": {"count": 2000000000}}}`)}},
		{2, "must end in .svg or .png", []string{"P1:5", "--plot", "a.pdf"}},
		{2, "would overwrite the input", []string{hs71JSON, "--out", hs71JSON}},
		{2, "no server", []string{"P1:5", "--tls"}},
	} {
		wantOutcome(t, harness.Run(t, append([]string{"solve"}, c.args...)...), c.code, c.phrase)
	}
}

func TestAResultWithNoValuesPrintsNone(t *testing.T) {
	nowhere := savedAs(t, "a.json", `{"formulas": {"variables": [{"name": "x"}], "minimize": "log(-1 - x^2)"}}`)
	outcome := harness.Run(t, "solve", nowhere, "memory=0,4")
	if wantOutcome(t, outcome, 1, "undefined at the start"); strings.Contains(outcome.Stdout, "NaN") {
		t.Errorf("got:\n%s", outcome.Stdout)
	}
}

func TestCtrlCPrintsAndSavesTheBestPoint(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to one process")
	}
	out := filepath.Join(t.TempDir(), "best.json")
	command := harness.Command(t, append([]string{"solve", "--out", out}, harness.Endless()...)...)
	pipe, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	var got harness.Outcome
	for lines := bufio.NewScanner(pipe); lines.Scan(); got.Stdout += lines.Text() + "\n" {
		if strings.HasPrefix(lines.Text(), "   0 ") {
			_ = command.Process.Signal(os.Interrupt)
		}
	}
	_ = command.Wait()
	got.Code, got.Stderr = command.ProcessState.ExitCode(), contentOf(t, out)[:200]
	wantOutcome(t, got, 1, "Not solved (cancelled)", "The best point found", `"status": "cancelled"`)
}

func TestASavedSolutionWarmStartsAnother(t *testing.T) {
	out := filepath.Join(t.TempDir(), "answer.JSON")
	_, cold := solveJSON(t, hs71JSON, "--out", out)
	if _, warm := solveJSON(t, hs71JSON, "--warm-start", out); warm.Iterations > cold.Iterations/2 {
		t.Errorf("%d iterations warm, and %d cold", warm.Iterations, cold.Iterations)
	}
}

func TestSeveralSolvesShareAPlot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plot")
	for _, extension := range []string{".svg", ".PNG"} {
		got := harness.Run(t, "solve", "P1:10", "mode=paper", "memory=0,4", "inner=direct,hestenes", "--plot", path+extension)
		wantOutcome(t, got, 0, "\nmemory=4 inner=hestenes  optimal")
	}
	if _, err := png.Decode(strings.NewReader(contentOf(t, path+".PNG"))); err != nil {
		t.Error(err)
	}
	var drawing struct {
		Lines []struct {
			Colour string `xml:"stroke,attr"`
			Dashes string `xml:"stroke-dasharray,attr"`
		} `xml:"polyline"`
	}
	if err := xml.Unmarshal([]byte(contentOf(t, path+".svg")), &drawing); err != nil {
		t.Fatal(err)
	}
	dashed := map[string]bool{}
	for _, line := range drawing.Lines {
		if line.Dashes != "" {
			dashed[line.Colour] = true
		}
	}
	if len(dashed) != 4+1 {
		t.Errorf("dashed lines come in %v; want a colour for each envelope, and the legend's", dashed)
	}
}

func TestASlipInACommandIsExplained(t *testing.T) {
	for line, phrase := range map[string]string{
		"solv":                  "did you mean solve?",
		"jobs lst":              "did you mean list?",
		"version":               "see `saddle --help`",
		"model.mps":             "run `saddle solve model.mps`",
		"solve P1 --max-iter 5": "give it as max_iter=VALUE",
		"serve 8080":            "see `saddle serve --help`",
		"serve --listen 8080":   "--listen: ",
		"serve --listen 127.0.0.1:0 --until-stdin-closes --job-slots 2": "give --data DIR",
		"jobs watch a b --server 127.0.0.1:1":                           "one job",
		"jobs submit P1 --name \xff --server 127.0.0.1:1":               "UTF-8",
	} {
		wantOutcome(t, harness.Run(t, strings.Fields(line)...), 2, phrase)
	}
}

func TestHelpVersionAndCompletion(t *testing.T) {
	wantOutcome(t, harness.Run(t, "solve", "--help"), 0, "Examples:", "saddle solve P1:100")
	wantOutcome(t, harness.Run(t, "-="), 0, "memory=4", "forcing=")
	wantOutcome(t, harness.Run(t, "completion", "bash"), 0, "__start_saddle")
	wantOutcome(t, harness.Run(t, "__complete", "solve", "P"), 0, "P8\t")
	wantOutcome(t, harness.Run(t, "__complete", "solve", "P1", "mem"), 0, "memory=\t")
	wantOutcome(t, harness.Run(t, "__complete", "solve", "P1", "inner=h"), 0, "inner=hestenes\n")
	for _, flag := range []string{"-v", "--version"} {
		if got := harness.Run(t, flag); !regexp.MustCompile(`^saddle \d+\.\d+\.\d+`).MatchString(got.Stdout) {
			t.Errorf("%s prints %q", flag, got.Stdout)
		}
	}
}

func TestSensitivitiesArePrintedAndSaved(t *testing.T) {
	model := savedAs(t, "m.json", `{"formulas": {"variables": [{"name": "x", "lower": 0}, {"name": "y"}],
		"parameters": [{"name": "p", "value": 0}, {"name": "q", "value": 3}], "minimize": "(x - p)^2 + (y - q^2)^2 + 5*p"}}`)
	for name, want := range map[string]string{"a.csv": `variable,1,y,[^,]+,,0,0,,(6|5\.9999\d+|6\.0000\d+)\n`, "a.json": `"by":"p","objective":(5|4\.9999\d+|5\.0000\d+),"x":\[null,null\]`} {
		out := filepath.Join(t.TempDir(), name)
		got := harness.Run(t, "solve", model, "--sensitivity", "p,q", "--out", out)
		wantOutcome(t, got, 0, "a bound of variable x is active with a multiplier of zero")
		if !regexp.MustCompile(`\n  y +none +6\n`).MatchString(got.Stdout) || !regexp.MustCompile(want).MatchString(contentOf(t, out)) {
			t.Errorf("it printed\n%s\nand saved\n%s", got.Stdout, contentOf(t, out))
		}
		solveJSON(t, model, "--warm-start", out)
	}
	wantOutcome(t, harness.Run(t, "solve", model, "--sensitivity", "upper(z[1,2])"), 2, `no variable "z[1,2]"`)
}

// Their complementarity is written as products, whose slopes vanish at the answer.
func TestAWarmStartFromADegenerateAnswerEndsThere(t *testing.T) {
	for _, name := range []string{"bar-truss-3", "design-cent-2", "monteiro", "pack-rig2-8"} {
		model, saved := harness.Shared(t, "corpus", "hard", name+".nl.gz"), filepath.Join(t.TempDir(), "answer.json")
		_, cold := solveJSON(t, model, "--out", saved)
		if _, warm := solveJSON(t, model, "--warm-start", saved, "max_iter=60"); math.Abs(warm.Objective/cold.Objective-1) > 1e-5 {
			t.Errorf("%s: the objective went from %v to %v", name, cold.Objective, warm.Objective)
		}
	}
}
