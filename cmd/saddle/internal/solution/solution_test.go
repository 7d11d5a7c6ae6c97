package solution

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

func saved(t testing.TB, extension string) []byte {
	var file bytes.Buffer
	err := Write(&file, extension, &pb.Result{
		Status: pb.Status_STATUS_OPTIMAL, Objective: 7,
		VariableNames: []string{"=1+1", `é, "b"`}, X: []float64{0.1, -2}, LowerDuals: []float64{3, 0}, UpperDuals: []float64{0, -4},
		RowValues: []float64{math.NaN()}, RowDuals: []float64{5},
	})
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestEveryFormCarriesThePointAndItsDualsBack(t *testing.T) {
	want := &pb.Result{
		VariableNames: []string{"=1+1", `é, "b"`}, X: []float64{0.1, -2},
		LowerDuals: []float64{3, 0}, UpperDuals: []float64{0, -4}, RowDuals: []float64{5},
	}
	csv := string(saved(t, ".csv"))
	for _, file := range []string{
		string(saved(t, ".json")), csv, "\ufeff" + strings.ReplaceAll(csv, "\n", "\r"),
		"sep=;\nMy run\n\n Name ;Kind;Value;Lower Dual;upper_dual;dual\n'=1+1;Variable;0,1;3\n;;\n\"é, \"\"b\"\"\";variable;−2;;-4E+00\n;row;;;;5",
		`{"started": {"variables": 2}}
		{"result": {"x": [9]}}
		{"result": {"x": [0.1, -2], "variableNames": ["=1+1", "é, \"b\""], "lowerDuals": [3, "NaN"], "upperDuals": [0, -4], "rowDuals": [5], "new": 1}}`,
	} {
		if got, err := parse([]byte(file)); err != nil || !proto.Equal(got, want) {
			t.Errorf("%s gives %v, %v; want %v", file, got, err, want)
		}
	}
}

func TestAPointBeforeAnExponentIsDecimalAmongCommasToo(t *testing.T) {
	got, err := parse([]byte("index;value\n0;0,5\n1;3.5e-11\n2;2,5E3\n"))
	if want := (&pb.Result{X: []float64{0.5, 3.5e-11, 2500}}); err != nil || !proto.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestUnnamedCSVRecordsGoByTheirIndex(t *testing.T) {
	got, err := parse([]byte("kind,index,value\nvariable,1,20\nvariable,0,10\n"))
	if want := (&pb.Result{X: []float64{10, 20}}); err != nil || !proto.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestCSVKeepsNamesAsText(t *testing.T) {
	const want = `kind,index,name,value,dual,lower_dual,upper_dual
objective,,optimal,7,,,
variable,0,'=1+1,0.1,,3,0
variable,1,"é, ""b""",-2,,0,-4
row,0,,,5,,
`
	if got := string(saved(t, ".csv")); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestABadWarmStartNamesItsFault(t *testing.T) {
	for file, want := range map[string]string{
		`{"x": [1]}`:                          `no "variables"`,
		`{"variables": [{"name": "x"}]}`:      `variables[0] has no "value"`,
		"{\"variables\":\n[{\"value\": []}]}": "line 2: a JSON array",
		"{}\n\n{\n]":                          "line 4: invalid character",
		`{"variables": [`:                     "truncated",
		"kind,index":                          `no line names a column "value"`,
		"name,value\nx,1,5":                   "line 2: it has 3 fields",
		"name,value\nx,\"1,500\"":             `line 2: "1,500" is not a number`,
		"name;value\nx;1.500\ny;2,5":          `line 2: "1.500" is not a number`,
		"kind,value\ncolumn,1":                `line 2: "column" is not a kind`,
		"index,value\n0,1\n2,1":               "no variable has the index 1",
	} {
		if _, err := parse([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v; want %s", file, err, want)
		}
	}
}

func FuzzWarmStart(f *testing.F) {
	f.Add(saved(f, ".json"))
	f.Add(saved(f, ".csv"))
	f.Add([]byte(`{"started": {}} {"result": {"x": [1]}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if result, err := parse(data); err == nil && len(result.X) == 0 {
			t.Error("a warm start without a point was accepted")
		}
	})
}
