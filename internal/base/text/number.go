package text

import (
	"strconv"
	"strings"
)

var fortranExponent = strings.NewReplacer("d", "e", "D", "e")

// ParseFloat is strconv.ParseFloat, and reads Fortran's 1.5D-3 too.
func ParseFloat(s string) (float64, error) {
	if value, err := strconv.ParseFloat(s, 64); err == nil {
		return value, nil
	}
	return strconv.ParseFloat(fortranExponent.Replace(strings.Clone(s)), 64) // the copy keeps s off the heap
}
