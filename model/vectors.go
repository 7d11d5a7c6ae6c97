package model

import (
	"fmt"
	"math"
	"slices"
)

func checkLength(field string, got, want int, each string) error {
	if got != 0 && got != want {
		return fieldErrorf(field, "its length is %d, not %d; give one per %s, or none", got, want, each)
	}
	return nil
}

// checkVector accepts finite numbers and absent, the infinity that stands for no bound.
func checkVector(field string, v []float64, length int, each string, absent float64) error {
	if k := slices.IndexFunc(v, func(x float64) bool { return !finiteOr(x, absent) }); k >= 0 {
		return notFinite(fmt.Sprintf("%s[%d]", field, k), v[k], absent)
	}
	return checkLength(field, len(v), length, each)
}

func finiteOr(x, absent float64) bool { return x == absent || math.Abs(x) <= math.MaxFloat64 }

func notFinite(field string, x, absent float64) error {
	if absent == 0 {
		return fieldErrorf(field, "it is %v; give a finite number", x)
	}
	return fieldErrorf(field, "it is %v; give a finite number, or %v for no bound", x, absent)
}

func orFilled(v []float64, n int, fill float64) []float64 {
	if len(v) == 0 {
		return slices.Repeat([]float64{fill}, n)
	}
	return v
}

func orNil[T any](v []T) []T {
	if len(v) == 0 {
		return nil
	}
	return v
}
