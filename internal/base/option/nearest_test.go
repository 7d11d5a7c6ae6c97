package option

import "testing"

func TestOnlyALikelyMisspellingIsCorrected(t *testing.T) {
	known := []string{"x", "λ", "tol", "sin", "height", "max_iter"}
	for word, want := range map[string]string{
		"X": "x", "tlo": "tol", "sine": "sin", "heigth": "height", "maxiter": "max_iter",
		"e": "", "np": "", "μ": "", "sum": "", "": "",
	} {
		if got := Nearest(word, known); got != want {
			t.Errorf("Nearest(%q) = %q; want %q", word, got, want)
		}
	}
}
