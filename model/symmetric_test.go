package model

import (
	"errors"
	"reflect"
	"testing"
)

func TestEveryFormOfASymmetricMatrixHasOneUpperTriangle(t *testing.T) {
	first, above, below, last := [3]float64{0, 0, 2}, [3]float64{0, 1, 3}, [3]float64{1, 0, 3}, [3]float64{1, 1, 4}
	want := triplets(first, above, last)
	for _, given := range []SparseMatrix{want, triplets(first, below, last), triplets(last, below, above, first)} {
		if got, err := given.UpperTriangle(t.Context(), 2); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%v gives %v, %v", given, got, err)
		}
	}
	for _, bad := range []SparseMatrix{triplets(above, [3]float64{1, 0, 5}), {Coordinates: want.Coordinates}} {
		if _, err := bad.UpperTriangle(t.Context(), 2); !errors.As(err, new(*FieldError)) {
			t.Errorf("%v gives the error %v", bad, err)
		}
	}
}
