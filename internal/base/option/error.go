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
