package wire

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Text makes s valid UTF-8, without which a message cannot be serialised.
func Text(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }

// Texts is Text for a list. It copies the list only if it must change it.
func Texts(list []string) []string {
	if !slices.ContainsFunc(list, func(s string) bool { return !utf8.ValidString(s) }) {
		return list
	}
	valid := make([]string, len(list))
	for i, s := range list {
		valid[i] = Text(s)
	}
	return valid
}
