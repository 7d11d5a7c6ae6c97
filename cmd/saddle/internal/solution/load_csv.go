package solution

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/internal/base/text"
)

// table is a CSV file that Write saved, and that a spreadsheet may have saved again.
type table struct {
	reader       *csv.Reader
	columns      []string
	decimalComma bool
	record       []string
	err          error // the first fault
}

// indexed is an item with the index that its record gives, or -1.
type indexed struct {
	item
	index int
}

func readCSV(data []byte) (saved listing, err error) {
	t, err := openTable(data)
	if err != nil {
		return saved, err
	}
	var variables, rows []indexed
	for t.next() {
		switch kind := strings.ToLower(t.cell("kind")); {
		case kind == "variable" || !slices.Contains(t.columns, "kind"):
			variables = append(variables, t.item())
		case kind == "row":
			rows = append(rows, t.item())
		case kind != "objective":
			t.fail("%.40q is not a kind; give variable or row", kind)
		}
	}
	var variableErr, rowErr error
	saved.Variables, variableErr = inOrder(variables, "variable")
	saved.Rows, rowErr = inOrder(rows, "row")
	return saved, cmp.Or(t.err, variableErr, rowErr)
}

// openTable reads up to the header: the first line with a column "value", whichever sign parts the columns.
func openTable(data []byte) (*table, error) {
	if !bytes.Contains(data, []byte("\n")) {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	for _, separator := range ",;\t|" {
		t := &table{reader: csv.NewReader(bytes.NewReader(data))}
		t.reader.Comma, t.reader.FieldsPerRecord, t.reader.LazyQuotes, t.reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
		t.decimalComma = separator != ',' && regexp.MustCompile(`(?m)(^|[;\t|]) ?"?(-|−)?\d+,\d+([eE][-+]?\d+)?"?([;\t|\r]|$)`).Match(data)
		for t.next() {
			for k, title := range t.record {
				t.record[k] = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(title)), " ", "_")
			}
			if len(t.record) > 1 && slices.Contains(t.record, "value") {
				t.columns = t.record
				return t, nil
			}
		}
	}
	return nil, errors.New(`it is not a JSON object, and no line names a column "value" beside "name" or "index"`)
}

// next moves to the next record that is not empty, and reports whether there is one.
func (t *table) next() bool {
	for t.err == nil {
		record, err := t.reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		for len(record) > 0 && strings.TrimSpace(record[len(record)-1]) == "" {
			record = record[:len(record)-1]
		}
		if t.record, t.err = record, err; t.columns != nil && len(record) > len(t.columns) {
			t.fail("it has %d fields, and the header %d; write decimals with a point, and quote a name that holds the separator", len(record), len(t.columns))
		}
		if len(record) > 0 && t.err == nil {
			return true
		}
	}
	return false
}

func (t *table) fail(format string, args ...any) {
	if t.err == nil {
		line, _ := t.reader.FieldPos(0)
		t.err = fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
	}
}

func (t *table) cell(column string) string {
	if k := slices.Index(t.columns, column); k >= 0 && k < len(t.record) {
		return strings.TrimSpace(t.record[k])
	}
	return ""
}

func (t *table) item() indexed {
	name := t.cell("name")
	if bare := strings.TrimPrefix(name, "'"); asText(bare) == name {
		name = bare
	}
	index, err := strconv.Atoi(t.cell("index"))
	if err != nil {
		index = -1
	}
	return indexed{item{name, t.number("value"), t.number("dual"), t.number("lower_dual"), t.number("upper_dual")}, index}
}

func (t *table) number(column string) *float64 {
	written := t.cell(column)
	if written == "" {
		return nil
	}
	plain, example := strings.ReplaceAll(written, "−", "-"), "-1234.5"
	if t.decimalComma {
		example = "-1234,5"
		if strings.Contains(plain, ",") || !strings.ContainsAny(plain, "eE") { // a point may part thousands, unless an exponent follows
			plain = strings.NewReplacer(",", ".", ".", ",").Replace(plain)
		}
	}
	value, err := text.ParseFloat(plain)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		t.fail("%.40q is not a number; write one like %s", written, example)
	}
	return &value
}

// inOrder undoes a sorting of the records, since a model without names goes by position.
func inOrder(records []indexed, kind string) ([]item, error) {
	hasIndices := !slices.ContainsFunc(records, func(r indexed) bool { return r.index < 0 })
	hasNames := slices.ContainsFunc(records, func(r indexed) bool { return r.Name != "" })
	if hasIndices {
		slices.SortStableFunc(records, func(a, b indexed) int { return cmp.Compare(a.index, b.index) })
	}
	items := make([]item, len(records))
	for k, r := range records {
		if hasIndices && !hasNames && r.index != k {
			return nil, fmt.Errorf("no %s has the index %d, or two have one index; without names, each is needed once", kind, k)
		}
		items[k] = r.item
	}
	return items, nil
}
