package model

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind int

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	signToken
)

type token struct {
	kind   tokenKind
	text   string // of a sign, its usual spelling
	offset int
}

// signSpellings lists the other ways to write a sign, some of them a word processor's.
var signSpellings = [...][2]string{
	{"<=", "<="}, {">=", ">="}, {"==", "="}, {"**", "^"}, {"=<", "<="}, {"=>", ">="}, {"..", ".."},
	{"≤", "<="}, {"⩽", "<="}, {"≥", ">="}, {"⩾", ">="}, {"−", "-"}, {"–", "-"},
	{"×", "*"}, {"·", "*"}, {"⋅", "*"}, {"∗", "*"}, {"÷", "/"},
}

// foreignSignFix says what to write in place of a sign from another notation, or returns "".
func foreignSignFix(t token) string {
	for _, s := range [...]struct{ signs, fix string }{
		{"⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "write a power with ^, as in x^2"},
		{"[]{}", "group with ( and ), and keep [ and ] for the index of an array"},
		{"|", "write abs(...)"},
		{"√", "write sqrt(...)"},
		{",", "write decimals with a point, and give each row its own formula"},
		{";", "remove it, and give each row its own formula"},
		{"!≠", "the only relations are <=, >= and ="},
	} {
		if t.kind == signToken && strings.Contains(s.signs, t.text) {
			return s.fix
		}
	}
	return ""
}

// scan returns the first token at or after offset, and the offset of its end.
func scan(source string, offset int) (t token, end int) {
	rest := strings.TrimLeftFunc(source[offset:], unicode.IsSpace)
	offset = len(source) - len(rest)
	if rest == "" {
		return token{endToken, "", offset}, offset
	}
	if n := numberLength(rest); n > 0 {
		return token{numberToken, rest[:n], offset}, offset + n
	}
	if n := nameLength(rest); n > 0 {
		return token{nameToken, rest[:n], offset}, offset + n
	}
	for _, s := range &signSpellings {
		if strings.HasPrefix(rest, s[0]) {
			return token{signToken, s[1], offset}, offset + len(s[0])
		}
	}
	_, n := utf8.DecodeRuneInString(rest)
	return token{signToken, rest[:n], offset}, offset + n
}

func nameLength(s string) int {
	for at, r := range s {
		if r != '_' && !unicode.IsLetter(r) && (at == 0 || !unicode.IsDigit(r) && !unicode.IsMark(r) && (r < '₀' || r > '₉')) {
			return at
		}
	}
	return len(s)
}

func numberLength(s string) int {
	end := skipDigits(s, 0)
	if end < len(s) && s[end] == '.' && !strings.HasPrefix(s[end:], "..") {
		if end = skipDigits(s, end+1); end == 1 {
			return 0
		}
	}
	if end == 0 || end == len(s) || s[end] != 'e' && s[end] != 'E' {
		return end
	}
	exponent := end + 1
	if exponent < len(s) && (s[exponent] == '+' || s[exponent] == '-') {
		exponent++
	}
	if after := skipDigits(s, exponent); after > exponent {
		return after
	}
	return end
}

func skipDigits(s string, at int) int {
	for at < len(s) && '0' <= s[at] && s[at] <= '9' {
		at++
	}
	return at
}
