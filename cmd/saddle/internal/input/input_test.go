package input

import (
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

func listed(settings []Setting) (all string) {
	for _, s := range settings {
		all += fmt.Sprintf("[%s|%s]", s.Key, s.Value)
	}
	return all
}

const wantSettings = `[tol|1e-6][output_file|it's a.txt]`

func TestArgumentsComeInEveryCallersForm(t *testing.T) {
	for _, args := range [][]string{
		{"tol=1e-6", "output_file=it's a.txt"},
		{"TOL", "1e-6", `output_file="it's a.txt"`},
		{"tol", "=", "1e-6", `output_file='it''s a.txt'`},
		{"tol=", "1e-6", "", "output_file it's a.txt"},
	} {
		if got := listed(Arguments(args)); got != wantSettings {
			t.Errorf("%q gives %s", args, got)
		}
	}
	if got := listed(Arguments([]string{"flag", "a=", "b=1"})); got != "[flag|][a|][b|1]" {
		t.Errorf("keys without values give %s", got)
	}
}

func TestTheEnvironmentProtectsSpacesWithQuotes(t *testing.T) {
	for _, value := range []string{`tol=1e-6 output_file="it's a.txt"`, " tol 1e-6\n\toutput_file = 'it''s a.txt' "} {
		t.Setenv("saddle_options", value)
		if got := listed(Environment("saddle_options")); got != wantSettings {
			t.Errorf("%q gives %s", value, got)
		}
	}
}

func inUTF16(ascii string) string {
	return "\xff\xfe" + strings.Join(strings.Split(ascii, ""), "\x00") + "\x00"
}

func gzipped(plain string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, plain)
	w.Close()
	return packed.String()
}

func TestAnOptionFileReadsTheSameHoweverItIsSaved(t *testing.T) {
	const plain = "tol 1e-6\noutput_file it's a.txt\n"
	for _, file := range []string{
		plain, inUTF16(plain), "\ufeff" + plain, strings.ReplaceAll(plain, "\n", "\r"),
		"# mine\r\n\r\n  tol\t1e-6  # loose\r\noutput_file = \"it's a.txt\" # log",
	} {
		if settings, err := parseOptionFile("f", []byte(file)); err != nil || listed(settings) != wantSettings {
			t.Errorf("%q gives %s, %v", file, listed(settings), err)
		}
	}
}

func TestRunsCoverEveryCombination(t *testing.T) {
	runs, err := Runs(Arguments([]string{"mode=auto,paper", "memory=0,4", "tol=1D-3", "inner=direct,pcg", "mode=paper"}))
	if err != nil || len(runs) != 4 {
		t.Fatalf("got %d runs, %v", len(runs), err)
	}
	want := &pb.Options{Mode: pb.Mode_MODE_PAPER, Memory: new(int32(4)), Tol: new(1e-3), InnerSolver: pb.InnerSolver_INNER_SOLVER_DIRECT}
	if runs[2].Label != "memory=4 inner=direct" || !proto.Equal(runs[2].Options, want) {
		t.Errorf("the third is %q: %v", runs[2].Label, runs[2].Options)
	}
	if _, err := Runs(Arguments([]string{"max_iter=1,000"})); err == nil {
		t.Error("a thousands separator was taken for a list")
	}
}

func TestAJSONRequestReadsTheSameHoweverItIsSaved(t *testing.T) {
	const plain = `{"file": {"name": "\"1d3"},` + "\n" + `"options": {"tol": 1e-3}}`
	want := &pb.SolveRequest{Problem: &pb.SolveRequest_File{File: &pb.File{Name: `"1d3`}}, Options: &pb.Options{Tol: new(1e-3)}}
	for _, file := range []string{plain, inUTF16(plain), gzipped(plain), "\ufeff\r\n" + plain, strings.Replace(plain, "1e", "1D", 1)} {
		if got, err := Request("-", strings.NewReader(file)); err != nil || !proto.Equal(got, want) {
			t.Errorf("%q gives %v, %v", file, got, err)
		}
	}
}

func TestShortFormsMeanWhatTheFullOnesDo(t *testing.T) {
	want, err := parseRequest([]byte(`{"formulas": {"variables": [{"name": "x"}, {"name": "y"}], "minimize": "x//#,]"},
		"options": {"mode": "MODE_PAPER", "inner_solver": "INNER_SOLVER_PCG"}}`))
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{
		`{"variables": ["x", {"name": "y"}], "options": {"mode": "paper", "inner": "PCG"}, "minimize": "x//#,]"}`,
		`// a "model
		{"formulas": {"variables": ["x", /* é, "z" */ "y", ], "minimize": "x//#,]", # 1d
		}, "options": {"mode": 2, "innerSolver": "pcg",},}`,
	} {
		if got, err := Request("-", strings.NewReader(file)); err != nil || !proto.Equal(got, want) {
			t.Errorf("%s gives %v, %v", file, got, err)
		}
	}
}

func TestEveryChoiceOfTheCommandLineServesInJSON(t *testing.T) {
	for _, o := range wire.Declared() {
		for _, choice := range o.Choices {
			want := new(pb.Options)
			if err := wire.SetOption(want, o.Key, choice); err != nil {
				t.Fatal(err)
			}
			if got, err := parseRequest(fmt.Appendf(nil, `{"options": {%q: %q}}`, o.Key, choice)); err != nil || !proto.Equal(got.Options, want) {
				t.Errorf("%s=%s gives %v, %v", o.Key, choice, got, err)
			}
		}
	}
}

func TestParametersAndArraysHaveShortForms(t *testing.T) {
	got, err := parseRequest([]byte(`{"variables": [{"name": "u", "start": [1, 2], "lower": 0}], "parameters": {"p": 3, "q": [4, 2]}}`))
	want := &pb.Formulas{
		Variables:  []*pb.Variable{{Name: "u", Starts: []float64{1, 2}, Lower: new(0.0)}},
		Parameters: []*pb.Parameter{{Name: "p", Value: new(3.0)}, {Name: "q", Values: []float64{4, 2}}},
	}
	if err != nil || !proto.Equal(got.GetFormulas(), want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestPythonsInfinitiesAreRead(t *testing.T) {
	got, err := PlainJSON([]byte(`{"-Infinity": [-Infinity,Infinity, "Infinity"]}`))
	if want := `{"-Infinity": ["-Infinity","Infinity", "Infinity"]}`; err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestAJSONErrorNamesItsPlace(t *testing.T) {
	for file, want := range map[string]string{
		"{\n \"formulas\": {\"minimise\": \"x\"}}":                       `line 2, column 15: unknown field "minimise"; did you mean minimize?`,
		`{"options": {"tol": 1,,}}`:                                      "line 1, column 23: invalid character ','",
		`{'options': {}}`:                                                "line 1, column 2: invalid character '\\'' looking for beginning of object key string; JSON takes double quotes",
		`{"variables": ["é", "y"], "minimise": "x"}`:                     `line 1, column 27: unknown field "minimise"; did you mean minimize?`,
		"{\"variables\": [\"x\"],\n\"options\": {\"inner\": \"drect\"}}": `line 2, column 22: "drect" is not valid; give one of auto, direct`,
		`{"formulas": {}, "minimize": "x"}`:                              `column 18: unknown field "minimize"; put it within "formulas"`,
		`{"variables": ["x"], "tol": 1}`:                                 `unknown field "tol"; put it within "options"`,
		`{"variables": ["x"], "subject_to": []}`:                         "a model has variables, minimize, maximize, constraints",
		`{"variables": [{"lb": 1}]}`:                                     `unknown field "lb"; the fields here are name, start, lower`,
		`{"options": {"mu_strategy": 1}}`:                                "`saddle options` lists the keys",
		`{"variables": [{"lower": [null, 1]}]}`:                          `give a number, or "-Infinity" for no bound`,
		`{"parameters": {"A": [[1], [2]]}}`:                              "give a table as one list",
		`{"formulas": {"variables": [{}, 777]}}`:                         `column 33: formulas.variables[1] must be an object, such as {"name": ...}`,
		`{"formulas": {"rowNames": "a"}}`:                                "formulas.rowNames must be a list",
		`[]`:                                                             "the request must be an object",
		`{"options": {`:                                                  "may be truncated",
	} {
		if _, err := parseRequest([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v; want %s", file, err, want)
		}
	}
}

func FuzzSettings(f *testing.F) {
	f.Add("tol = 1e-6 # x\nmemory 0,4\nkey 'a''b' = ==\n")
	f.Fuzz(func(t *testing.T, source string) {
		if !strings.Contains(source, "\x00") {
			t.Setenv("saddle_options", source)
		}
		fromFile, _ := parseOptionFile("f", []byte(source))
		for _, settings := range [][]Setting{fromFile, Environment("saddle_options"), Arguments(strings.Split(source, "\n"))} {
			if runs, err := Runs(settings); err == nil && len(runs) == 0 {
				t.Errorf("%q gives neither a run nor an error", source)
			}
		}
	})
}

func FuzzJSONRequest(f *testing.F) {
	f.Add([]byte(`{"formulas": {"variables": [{"name": "x\"", "start": 1D2}], "minimise": "x"}}`))
	f.Add([]byte(`{"variables": ["x",], "parameters": {"p": 1, "q": [2]}, /* c */ "options": {"inner": "pcg"}} # c`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if request, err := parseRequest(data); (request == nil) == (err == nil) {
			t.Errorf("got %v and %v", request, err)
		}
	})
}
