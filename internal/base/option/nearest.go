package option

import "strings"

// Nearest returns the candidate that word is most likely a misspelling of, or "".
func Nearest(word string, candidates []string) string {
	const longestWord = 100
	if len(word) > longestWord {
		return ""
	}
	typed := []rune(strings.ToLower(word))
	best, bestDistance := "", max(2, len(typed)/3)+1
	for _, candidate := range candidates {
		if len(candidate) > 2*longestWord {
			continue
		}
		meant := []rune(strings.ToLower(candidate))
		// Any two short words are close, so at least half of the letters must be right.
		if d := editDistance(typed, meant); d < bestDistance && 2*d <= max(len(typed), len(meant)) {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// editDistance counts the letters to add, drop, replace or swap with a neighbour.
func editDistance(a, b []rune) int {
	before, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		before, last, row = last, row, before
		row[0] = i + 1
		for j := range b {
			replace := last[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, row[j]+1, last[j+1]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], before[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
