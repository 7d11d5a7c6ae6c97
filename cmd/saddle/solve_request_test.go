package main

import (
	"slices"
	"strings"
	"testing"
)

func TestInputsPartAtCommasOutsideBrackets(t *testing.T) {
	if got, want := splitInputs("p, flow[1,2],upper(x[0,1])"), []string{"p", "flow[1,2]", "upper(x[0,1])"}; !slices.Equal(got, want) {
		t.Errorf("got %q; want %q", got, want)
	}
}

func FuzzSplitInputs(f *testing.F) {
	f.Add("p, flow[1,2],upper(x")
	f.Add("),],\xff")
	f.Fuzz(func(t *testing.T, list string) {
		squeezed := func(s string) string { return strings.Join(strings.Fields(s), "") }
		if got := splitInputs(list); squeezed(strings.Join(got, ",")) != squeezed(list) {
			t.Errorf("%q gives %q, which is not all of it", list, got)
		}
	})
}
