package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model/internal/nl"
)

func isNoFactor(x float64) bool { return !(x >= 0 && x <= math.MaxFloat64) }

func checkScales(s interior.Scales, n, m int) error {
	fault := func(field string, factor float64) error {
		return fieldErrorf(field, "it is %v; give a finite factor above 0, or 0 for none", factor)
	}
	check := func(field string, factors []float64, length int, each string) error {
		if k := slices.IndexFunc(factors, isNoFactor); k >= 0 {
			return fault(fmt.Sprintf("%s[%d]", field, k), factors[k])
		}
		return checkLength(field, len(factors), length, each)
	}
	if isNoFactor(s.Objective) {
		return fault("scales.objective", s.Objective)
	}
	return cmp.Or(check("scales.variables", s.Variables, n, "variable"), check("scales.rows", s.Rows, m, "row"))
}

// suffixScales returns the factors of the suffix scaling_factor, for an NLOptions.Objective. A value that
// is no factor is dropped, not refused: the suffix may be meant for another solver, and is seldom used.
func suffixScales(w *warningList, m *nl.Model, objective int) interior.Scales {
	dropped := 0
	for _, factors := range [][]float64{m.VariableScales, m.RowScales, m.ObjectiveScales} {
		for k, factor := range factors {
			if isNoFactor(factor) {
				factors[k] = 0
				dropped++
			}
		}
	}
	if dropped > 0 {
		w.add("the suffix scaling_factor is ignored where it is negative or not finite, in %s", counted(dropped, "place"))
	}
	scales := interior.Scales{Variables: m.VariableScales, Rows: m.RowScales}
	if len(m.ObjectiveScales) > 0 && objective != NoObjective {
		scales.Objective = m.ObjectiveScales[max(objective, 1)-1]
	}
	return scales
}
