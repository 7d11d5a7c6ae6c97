package model

import (
	"fmt"
	"slices"
)

// warningList says what a reader relaxed or ignored.
type warningList []string

// add records a warning once, however many lines give rise to it.
func (w *warningList) add(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(*w, warning) {
		*w = append(*w, warning)
	}
}
