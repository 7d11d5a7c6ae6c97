package nl

import (
	"encoding/binary"
	"math"

	"github.com/saddle/saddle/internal/base/halt"
)

// scanner reads the items of a file. Text has them in lines, which may end in
// a comment; binary has the same items, packed.
type scanner struct {
	data         []byte
	at           int
	order        binary.ByteOrder // nil in text
	shortOpcodes bool
	recent       [64]longNumber
	meter        halt.Meter
}

func isBlank(c byte) bool   { return c == ' ' || c == '\t' }
func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }
func endsWord(c byte) bool  { return isLineEnd(c) || isBlank(c) || c == '#' }

func (s *scanner) skipBlanks() {
	for s.at < len(s.data) && isBlank(s.data[s.at]) {
		s.at++
	}
}

func (s *scanner) skipComment() {
	for s.at < len(s.data) && !isLineEnd(s.data[s.at]) {
		s.at++
	}
}

func (s *scanner) wordEnd() int {
	end := s.at
	for end < len(s.data) && !endsWord(s.data[end]) {
		end++
	}
	return end
}

// lineHasMore reports whether another item follows on this line of text.
func (s *scanner) lineHasMore() bool {
	s.skipBlanks()
	return s.at < len(s.data) && !endsWord(s.data[s.at])
}

// nextLine moves to the first item of the next line that has one, and reports whether there is any.
func (s *scanner) nextLine() bool {
	s.meter.Spend(1)
	if s.order != nil {
		return s.at < len(s.data)
	}
	if at := s.at; at+1 < len(s.data) && s.data[at] == '\n' && s.data[at+1] > '#' {
		s.at++
		return true
	}
	if s.lineHasMore() {
		s.expected("the end of the line")
	}
	return s.skipEmptyLines()
}

func (s *scanner) skipEmptyLines() bool {
	for s.at < len(s.data) {
		switch c := s.data[s.at]; {
		case c == '#':
			s.skipComment()
		case endsWord(c):
			s.at++
		default:
			return true
		}
	}
	return false
}

// key reads the character that begins the next line.
func (s *scanner) key(what string) byte {
	if !s.nextLine() {
		s.expected(what)
	}
	s.at++
	return s.data[s.at-1]
}

func (s *scanner) take(size int, what string) []byte {
	if size > len(s.data)-s.at {
		s.expected(what)
	}
	s.at += size
	return s.data[s.at-size : s.at]
}

// integer reads a whole number that fits 32 bits.
func (s *scanner) integer(what string) int {
	if s.order != nil {
		return int(int32(s.order.Uint32(s.take(4, what))))
	}
	s.skipBlanks()
	data, at, sign := s.data, s.at, int64(1)
	if at < len(data) && (data[at] == '-' || data[at] == '+') {
		if data[at] == '-' {
			sign = -1
		}
		at++
	}
	first, value := at, int64(0)
	for ; at < len(data) && data[at]-'0' <= 9; at++ {
		if value = 10*value + int64(data[at]-'0'); value > math.MaxInt32 {
			s.expected(what + " that fits 32 bits")
		}
	}
	if at == first || at < len(data) && !endsWord(data[at]) {
		s.expected(what)
	}
	s.at = at
	return int(sign * value)
}

// short reads an integer that binary holds in 16 bits.
func (s *scanner) short(what string) int {
	if s.order == nil {
		return s.integer(what)
	}
	return int(int16(s.order.Uint16(s.take(2, what))))
}

// index reads the number of one of so many things.
func (s *scanner) index(what string, count int) int {
	i := s.integer(what)
	if i < 0 || i >= count {
		s.fail("%d is out of range for %s: the header declares %d, numbered from 0", i, what, count)
	}
	return i
}

// count reads how many items follow. Each needs a byte at least.
func (s *scanner) count(what string) int {
	count := s.integer(what)
	switch {
	case count < 0:
		s.fail("%s is %d; it cannot be negative", what, count)
	case count > len(s.data)-s.at:
		s.fail("%s is %d, but only %d bytes remain; the file is truncated", what, count, len(s.data)-s.at)
	}
	return count
}

func (s *scanner) name(what string) string {
	if s.order != nil {
		return string(s.take(s.count("the length of "+what), what))
	}
	if !s.lineHasMore() {
		s.expected(what)
	}
	return string(s.take(s.wordEnd()-s.at, what))
}
