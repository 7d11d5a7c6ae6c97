package nl

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"strconv"
)

// exactPowers are the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// number reads a real number, which may be infinite.
func (s *scanner) number(what string) float64 {
	var value float64
	if s.order != nil {
		value = math.Float64frombits(s.order.Uint64(s.take(8, what)))
	} else {
		s.skipBlanks()
		var short bool
		if value, short = s.shortDecimal(); !short {
			value = s.anyDecimal(what)
		}
	}
	if math.IsNaN(value) {
		s.fail("%s is NaN; look for a missing or undefined value in the model's data", what)
	}
	return value
}

func (s *scanner) finite(what string) float64 {
	value := s.number(what)
	if math.IsInf(value, 0) {
		s.fail("%s is infinite; give it a finite value", what)
	}
	return value
}

// shortDecimal reads up to 15 digits with no exponent. The digits and the power
// of ten are then both exact, so one division rounds correctly.
func (s *scanner) shortDecimal() (value float64, ok bool) {
	data, at, sign := s.data, s.at, 1.0
	if at < len(data) && data[at] == '-' {
		at, sign = at+1, -1
	}
	mantissa, digits, point := int64(0), 0, -1
	for ; at < len(data) && digits < len(exactPowers); at++ {
		if c := data[at]; c-'0' <= 9 {
			mantissa, digits = 10*mantissa+int64(c-'0'), digits+1
		} else if c == '.' && point < 0 {
			point = digits
		} else {
			break
		}
	}
	if digits == 0 || digits == len(exactPowers) || at < len(data) && !endsWord(data[at]) {
		return 0, false
	}
	s.at = at
	if point < 0 {
		return sign * float64(mantissa), true
	}
	return sign * float64(mantissa) / exactPowers[digits-point], true
}

func (s *scanner) anyDecimal(what string) float64 {
	word := s.data[s.at:s.wordEnd()]
	if len(word) < 8 {
		return s.parse(word, what)
	}
	// A model tends to repeat its long numbers, and comparing is far quicker than parsing.
	const spread = 0x9e3779b97f4a7c15
	known := &s.recent[binary.LittleEndian.Uint64(word[len(word)-8:])*spread>>58]
	if bytes.Equal(known.word, word) {
		s.at += len(word)
	} else {
		*known = longNumber{word, s.parse(word, what)}
	}
	return known.value
}

type longNumber struct {
	word  []byte
	value float64
}

func (s *scanner) parse(word []byte, what string) float64 {
	value, err := strconv.ParseFloat(string(word), 64)
	if err != nil {
		if d := bytes.IndexAny(word, "dD"); d > 0 { // Fortran's exponent
			value, err = strconv.ParseFloat(string(word[:d])+"e"+string(word[d+1:]), 64)
		}
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			s.expected(what)
		}
	}
	s.at += len(word)
	return value
}
