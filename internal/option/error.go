package option

import "strings"

// Error reports an option that is unknown, out of range or at odds with the rest of a request.
type Error struct {
	Key    string
	Reason string // the cause and the fix
}

func (e *Error) Error() string { return "option " + e.Key + ": " + e.Reason }

// Unknown returns the error for a key that is not among known, with the likely spelling.
func Unknown(key string, known []string) error {
	reason := "no such option"
	if guess := Nearest(key, known); guess != "" {
		reason += "; did you mean " + guess + "?"
	} else {
		reason += "."
	}
	return &Error{Key: key, Reason: reason + " The options are " + strings.Join(known, ", ")}
}

// Nearest returns the candidate that word is most likely a misspelling of, or "".
func Nearest(word string, candidates []string) string {
	const longestWord = 100
	if len(word) > longestWord {
		return ""
	}
	best, bestDistance := "", max(2, len(word)/3)+1
	for _, candidate := range candidates {
		if d := editDistance(strings.ToLower(word), strings.ToLower(candidate)); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			replace := diagonal
			if a[i] != b[j] {
				replace++
			}
			diagonal, row[j+1] = row[j+1], min(replace, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
