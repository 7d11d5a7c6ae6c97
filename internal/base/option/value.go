package option

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/saddle/saddle/internal/base/text"
)

// Set parses value into the option's field, and checks its range.
func (o Option) Set(value string) error {
	switch o.field.Kind() {
	case reflect.String:
		o.field.SetString(strings.ToLower(value))
		return o.check()
	case reflect.Bool:
		switch strings.ToLower(value) {
		case "true", "yes", "1":
			o.field.SetBool(true)
		case "false", "no", "0":
			o.field.SetBool(false)
		default:
			return o.invalid(value)
		}
		return nil
	default:
		return o.setNumber(value)
	}
}

func (o Option) setNumber(value string) error {
	number, err := text.ParseFloat(value)
	if err != nil || !o.inRange(number) {
		return o.invalid(value)
	}
	switch {
	case o.isDuration():
		const forever = float64(1 << 62) // Ipopt's users write 1e20 for no limit
		o.field.SetInt(int64(math.Ceil(min(number*float64(time.Second), forever))))
	case o.field.CanInt() && number != math.Trunc(number):
		return o.invalid(value)
	case o.field.CanInt():
		o.field.SetInt(int64(number))
	default:
		o.field.SetFloat(number)
	}
	return nil
}

// Valid says in words which values the option takes.
func (o Option) Valid() string {
	switch {
	case o.Choices != nil:
		return "one of " + strings.Join(o.Choices, ", ")
	case o.field.Kind() == reflect.Bool:
		return "true or false"
	case o.isDuration():
		return "a number of seconds in " + o.Range
	case o.field.CanInt():
		return "a whole number in " + o.Range
	default:
		return "a number in " + o.Range
	}
}

func (o Option) check() error {
	var number float64
	switch {
	case o.field.Kind() == reflect.Bool:
		return nil
	case o.field.Kind() == reflect.String:
		if slices.Contains(o.Choices, o.field.String()) {
			return nil
		}
		return o.invalid(o.field.String())
	case o.isDuration():
		number = time.Duration(o.field.Int()).Seconds()
	case o.field.CanInt():
		number = float64(o.field.Int())
	default:
		number = o.field.Float()
	}
	if o.inRange(number) {
		return nil
	}
	return o.invalid(strconv.FormatFloat(number, 'g', -1, 64))
}

func (o Option) isDuration() bool { return o.field.Type() == reflect.TypeFor[time.Duration]() }

func (o Option) inRange(number float64) bool {
	last := len(o.Range) - 1
	lowText, highText, _ := strings.Cut(o.Range[1:last], ",")
	low, _ := strconv.ParseFloat(lowText, 64)
	high, _ := strconv.ParseFloat(highText, 64)
	return (number > low || o.Range[0] == '[' && number == low) &&
		(number < high || o.Range[last] == ']' && number == high)
}

func (o Option) invalid(value string) error {
	return &Error{Key: o.Key, Reason: strconv.Quote(value) + " is not valid; give " + o.Valid()}
}

// Current returns the option's value as text that Set reads back exactly.
func (o Option) Current() string {
	if o.isDuration() {
		return fmt.Sprint(time.Duration(o.field.Int()).Seconds())
	}
	return fmt.Sprint(o.field.Interface())
}
