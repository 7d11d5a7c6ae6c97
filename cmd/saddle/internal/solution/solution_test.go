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

func TestJSONCarriesThePointAndItsDualsBack(t *testing.T) {
	want := &pb.Result{
		VariableNames: []string{"=1+1", `é, "b"`}, X: []float64{0.1, -2},
		LowerDuals: []float64{3, 0}, UpperDuals: []float64{0, -4}, RowDuals: []float64{5},
	}
	if got, err := parse(saved(t, ".json")); err != nil || !proto.Equal(got, want) {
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
		"kind,index":                          "line 1: invalid character",
	} {
		if _, err := parse([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v; want %s", file, err, want)
		}
	}
}

func FuzzWarmStart(f *testing.F) {
	f.Add(saved(f, ".json"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if result, err := parse(data); err == nil && len(result.X) == 0 {
			t.Error("a warm start without a point was accepted")
		}
	})
}
