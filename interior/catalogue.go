package interior

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/internal/base/option"
)

// catalogue finds the variables and the rows of a problem by name.
type catalogue struct{ variables, rows index }

func (s *Session) catalogue() *catalogue {
	if d := &s.description; s.names == nil {
		s.names = &catalogue{index{kind: "variable", names: d.Names, count: len(d.Start)}, index{kind: "row", names: d.RowNames, count: len(d.RowLower)}}
	}
	return s.names
}

// fixed returns the variables of a name, all of which must be fixed in d.
func (c *catalogue) fixed(name string, d *Description) ([]int, error) {
	variables, err := c.variables.find(name)
	if err != nil {
		return nil, fmt.Errorf("%.40q is no parameter that can vary, and no fixed variable%s", name, c.variables.suggest(name))
	}
	for _, j := range variables {
		if d.Lower[j] != d.Upper[j] {
			return nil, fmt.Errorf("variable %.40s is not fixed, so it is no parameter; give it equal bounds", c.variables.label(j))
		}
	}
	return variables, nil
}

// index looks up the variables, or the rows.
type index struct {
	kind   string
	names  []string
	count  int
	byName map[string][]int // an array is there under its own name too
}

// find returns the item of that name or number, or else the elements of the array of that name.
func (x *index) find(name string) ([]int, error) {
	if x.byName == nil {
		x.read()
	}
	if found := x.byName[name]; found != nil {
		return found, nil
	}
	if k, err := strconv.Atoi(name); err == nil && k >= 0 && k < x.count {
		return []int{k}, nil
	}
	return nil, fmt.Errorf("there is no %s %.40q%s", x.kind, name, x.suggest(name))
}

func (x *index) read() {
	x.byName = make(map[string][]int, len(x.names))
	names := x.names[:min(len(x.names), x.count)]
	for k, name := range names {
		if open := strings.LastIndexByte(name, '['); open > 0 && strings.HasSuffix(name, "]") {
			x.byName[name[:open]] = append(x.byName[name[:open]], k)
		}
	}
	for k, name := range slices.Backward(names) {
		if name != "" {
			x.byName[name] = []int{k}
		}
	}
}

func (x *index) suggest(name string) string {
	const mostSuggested = 10_000 // among more, a guess is slow and seldom right
	if len(x.names) == 0 {
		return fmt.Sprintf("; the %ss have no names, so give an index under %d", x.kind, x.count)
	}
	var stems []string
	for _, known := range x.names[max(len(x.names)-mostSuggested, 0):] { // parameters come last
		stem, _, _ := strings.Cut(known, "[")
		stems = append(stems, stem)
	}
	stem, _, _ := strings.Cut(name, "[")
	if guess := option.Nearest(stem, slices.Compact(stems)); guess != "" && guess != stem {
		return "; did you mean " + guess + "?"
	}
	return ""
}

// label is the name of an item, or else its number.
func (x *index) label(k int) string {
	if k < len(x.names) && x.names[k] != "" {
		return x.names[k]
	}
	return strconv.Itoa(k)
}
