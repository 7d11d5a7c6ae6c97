package input

import (
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/saddle/saddle/internal/base/text"
)

// Setting is an option as the user wrote it, less any quotes. Its Key is in lower case.
type Setting struct {
	Key, Value string
	Place      string // the file and line, or the environment variable; empty on the command line
}

// Fault returns err with the place of the setting that caused it.
func (s Setting) Fault(err error) error {
	if err == nil || s.Place == "" {
		return err
	}
	return fmt.Errorf("%s: %w", s.Place, err)
}

// Arguments reads a command line's settings: "key=value" as one argument, or
// split over several, with or without the sign. A value may hold spaces.
func Arguments(args []string) []Setting {
	var settings []Setting
	for i := 0; i < len(args); i++ {
		key, value, signed := cutKey(args[i])
		if key == "" && !signed {
			continue
		}
		if !signed && value == "" && i+1 < len(args) && strings.HasPrefix(args[i+1], "=") {
			i, value = i+1, strings.TrimSpace(args[i+1][1:])
		}
		if value == "" && i+1 < len(args) && !strings.Contains(args[i+1], "=") {
			i, value = i+1, args[i+1]
		}
		settings = append(settings, Setting{Key: key, Value: unquoted(value)})
	}
	return settings
}

// Environment reads the settings in a variable, where blanks part them and quotes protect blanks.
func Environment(variable string) []Setting {
	var settings []Setting
	for rest := os.Getenv(variable); strings.TrimSpace(rest) != ""; {
		s := Setting{Place: "$" + variable}
		s.Key, rest, _ = cutKey(rest)
		if value, after, ok := cutQuoted(rest); ok {
			s.Value, rest = value, after
		} else if word := rest[:indexOrEnd(rest, unicode.IsSpace)]; !strings.Contains(word, "=") {
			s.Value, rest = word, rest[len(word):]
		}
		settings = append(settings, s)
	}
	return settings
}

// OptionFile reads a file of one setting a line, in which # starts a comment.
func OptionFile(path string) ([]Setting, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("reading the option file: %w", err)
	}
	return parseOptionFile(path, data)
}

func parseOptionFile(path string, data []byte) ([]Setting, error) {
	data, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var settings []Setting
	for number, line := range text.Lines(data) {
		key, rest, _ := cutKey(text.String(line))
		if key == "" && rest == "" || strings.HasPrefix(key, "#") {
			continue
		}
		value, after, quoted := cutQuoted(rest)
		if after = strings.TrimSpace(after); !quoted || after != "" && after[0] != '#' {
			value, _, _ = strings.Cut(rest, "#")
			value = strings.TrimSpace(value)
		}
		settings = append(settings, Setting{Key: key, Value: value, Place: fmt.Sprintf("%s, line %d", path, number)})
	}
	return settings, nil
}

// cutKey splits s after its first word, and drops the blanks and any = between the halves.
func cutKey(s string) (key, rest string, signed bool) {
	s = strings.TrimSpace(s)
	end := indexOrEnd(s, func(r rune) bool { return r == '=' || unicode.IsSpace(r) })
	rest, signed = strings.CutPrefix(strings.TrimSpace(s[end:]), "=")
	return strings.ToLower(s[:end]), strings.TrimSpace(rest), signed
}

func indexOrEnd(s string, stop func(rune) bool) int {
	if at := strings.IndexFunc(s, stop); at >= 0 {
		return at
	}
	return len(s)
}

// cutQuoted reads a value in single or double quotes, within which a doubled quote stands for one.
func cutQuoted(s string) (value, rest string, ok bool) {
	if s == "" || s[0] != '"' && s[0] != '\'' {
		return "", s, false
	}
	quote := s[:1]
	for at := 1; at < len(s); at++ {
		if strings.HasPrefix(s[at:], quote+quote) {
			at++
		} else if s[at] == s[0] {
			return strings.ReplaceAll(s[1:at], quote+quote, quote), s[at+1:], true
		}
	}
	return "", s, false
}

func unquoted(s string) string {
	if value, rest, ok := cutQuoted(s); ok && rest == "" {
		return value
	}
	return s
}
