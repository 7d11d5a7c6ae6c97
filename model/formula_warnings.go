package model

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Warnings says where the formulas are valid but may not mean what their author did.
func (f *Formulas) Warnings() []string {
	var first string
	count := 0
	check := func(formula string, place func() string) {
		if from, to := splitNumber(formula); to > 0 {
			if count++; count == 1 {
				first = fmt.Sprintf("%s, column %d: %.40q", place(), utf8.RuneCountInString(formula[:from])+1, formula[from:to])
			}
		}
	}
	check(f.Objective, func() string { return "the objective" })
	rows, field := f.rows()
	for i, c := range rows {
		check(c.Formula, func() string { return fmt.Sprintf("%s[%d]", field, i) })
	}
	if count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s is read as two arguments; write one number like 0.5 or 1000, or put a blank after the comma (formulas: %d)", first, count)}
}

// splitNumber finds digits on both sides of a comma where they could be one number: within a call
// that has an argument to spare, or before a needless zero. If there are none, to is 0.
func splitNumber(formula string) (from, to int) {
	if !strings.Contains(formula, ",") {
		return 0, 0
	}
	type bracket struct{ commas, from, to int }
	var open []bracket
	for previous, end := (token{}), 0; end < len(formula); {
		var t token
		t, end = scan(formula, end)
		switch last := len(open) - 1; {
		case t.text == "(" && len(open) < deepestFormula:
			open = append(open, bracket{})
		case t.text == ")" && last >= 0:
			if open[last].commas > 1 && open[last].to > 0 {
				return open[last].from, open[last].to
			}
			open = open[:last]
		case t.text == "," && last >= 0:
			open[last].commas++
			after := skipDigits(formula, end)
			if previous.kind != numberToken || skipDigits(formula, previous.offset) != t.offset || after == end {
				break
			}
			if formula[end] == '0' && after > end+1 {
				return previous.offset, after
			}
			if open[last].to == 0 {
				open[last].from, open[last].to = previous.offset, after
			}
		}
		previous = t
	}
	return 0, 0
}
