package form

import (
	"fmt"

	"github.com/saddle/saddle/newton"
)

// VariableLabel is how messages refer to variable j.
func (d *Description) VariableLabel(j int) string { return label("variable", d.Names, j) }

// RowLabel is how messages refer to row i, or to the objective.
func (d *Description) RowLabel(i int) string {
	if i == newton.Objective {
		return "the objective"
	}
	return label("row", d.RowNames, i)
}

// RowName is the name of row i, or empty.
func (d *Description) RowName(i int) string { return nameAt(d.RowNames, i) }

func label(kind string, names []string, index int) string {
	if name := nameAt(names, index); name != "" {
		return fmt.Sprintf("%s %q", kind, name)
	}
	return fmt.Sprintf("%s %d", kind, index)
}

func nameAt(names []string, index int) string {
	if index < 0 || index >= len(names) {
		return ""
	}
	return names[index]
}
