// Package solution saves a result by name, and reads it back as a warm start.
package solution

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// Extensions lists the formats that Write knows.
var Extensions = []string{".json", ".csv"}

// item is a variable or a row. A number that is absent or not finite is nil.
type item struct {
	Name      string   `json:"name,omitempty"`
	Value     *float64 `json:"value"`
	Dual      *float64 `json:"dual,omitempty"`
	LowerDual *float64 `json:"lower_dual,omitempty"`
	UpperDual *float64 `json:"upper_dual,omitempty"`
}

func variable(r *pb.Result, j int) item {
	return item{Name: nameAt(r.VariableNames, j), Value: at(r.X, j), LowerDual: at(r.LowerDuals, j), UpperDual: at(r.UpperDuals, j)}
}

func row(r *pb.Result, i int) item {
	return item{Name: nameAt(r.RowNames, i), Value: at(r.RowValues, i), Dual: at(r.RowDuals, i)}
}

func nameAt(names []string, i int) string {
	if i < len(names) {
		return names[i]
	}
	return ""
}

func at(values []float64, i int) *float64 {
	if i < len(values) && math.Abs(values[i]) <= math.MaxFloat64 {
		return &values[i]
	}
	return nil
}

// Write saves r in the format of the extension.
func Write(w io.Writer, extension string, r *pb.Result) error {
	if extension == ".csv" {
		return writeCSV(w, r)
	}
	return writeJSON(w, r)
}

// writeJSON puts each variable and row on a line of its own, which reads and compares well.
func writeJSON(w io.Writer, r *pb.Result) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "{\n  \"status\": %q,\n  \"message\": %s,\n  \"objective\": %s,\n  \"iterations\": %d",
		wire.Word(r.Status), encode(r.Message), encode(at([]float64{r.Objective}, 0)), r.Iterations)
	writeList(out, "variables", len(r.X), func(j int) any { return variable(r, j) })
	writeList(out, "rows", len(r.RowValues), func(i int) any { return row(r, i) })
	if r.Sensitivity != nil {
		writeSlopes(out, r)
	}
	fmt.Fprint(out, "\n}\n")
	return out.Flush()
}

func writeList(out io.Writer, key string, count int, get func(int) any) {
	fmt.Fprintf(out, ",\n  %q: [", key)
	for i, separator := 0, ""; i < count; i, separator = i+1, "," {
		fmt.Fprintf(out, "%s\n    %s", separator, encode(get(i)))
	}
	fmt.Fprint(out, "\n  ]")
}

func encode(value any) []byte {
	data, _ := json.Marshal(value) // strings and finite numbers cannot fail
	return data
}

func writeCSV(w io.Writer, r *pb.Result) error {
	out := csv.NewWriter(w)
	slopes := slopeColumns{r}
	record := func(last []string, fields ...string) { _ = out.Write(append(fields, last...)) } // Error reports it
	list := func(kind string, count int, get func(*pb.Result, int) item) {
		for i := range count {
			it := get(r, i)
			record(slopes.cells(kind, i), kind, strconv.Itoa(i), asText(it.Name), cell(it.Value), cell(it.Dual), cell(it.LowerDual), cell(it.UpperDual))
		}
	}
	record(slopes.headings(), "kind", "index", "name", "value", "dual", "lower_dual", "upper_dual")
	record(slopes.cells("objective", 0), "objective", "", wire.Word(r.Status), cell(at([]float64{r.Objective}, 0)), "", "", "")
	list("variable", len(r.X), variable)
	list("row", len(r.RowValues), row)
	out.Flush()
	return out.Error()
}

func cell(value *float64) string {
	if value == nil {
		return ""
	}
	return strconv.FormatFloat(*value, 'g', -1, 64)
}

// asText puts an apostrophe before a name that a spreadsheet would run as a formula.
func asText(name string) string {
	if bare := strings.TrimSpace(name); bare != "" && strings.ContainsAny(bare[:1], "=+-@") {
		return "'" + name
	}
	return name
}
