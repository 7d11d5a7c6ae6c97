package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/saddle/saddle/internal/base/option"
)

// reword puts an error of protojson in the form of the other readers' errors: place, cause and fix.
func reword(err error, full *rewriting, root protoreflect.MessageDescriptor) error {
	message := strings.TrimLeft(strings.TrimPrefix(err.Error(), "proto:"), " \u00a0")
	if parts := regexp.MustCompile(`^(?:syntax error )?\(line (\d+):(\d+)\)`).FindStringSubmatch(message); parts != nil {
		line, _ := strconv.Atoi(parts[1])
		column, _ := strconv.Atoi(parts[2])
		message = full.placeInSource(line, column) + message[len(parts[0]):]
	}
	misshapen := checkObject(json.NewDecoder(bytes.NewReader(full.text)), "", root)
	if unknown, ok := errors.AsType[*unknownField](misshapen); ok && strings.Contains(message, "unknown field ") {
		message += "; " + unknown.fix()
	} else if place, _, ok := strings.Cut(message, "unexpected token"); ok && misshapen != nil {
		message = place + misshapen.Error()
	} else if _, fault, ok := strings.Cut(message, "invalid value for double field "); ok {
		message += "; " + fixNumber(fault)
	}
	return errors.New(message)
}

// fixNumber takes a field and what it holds in place of a number, such as `lower: "-inf"`.
func fixNumber(fault string) string {
	switch {
	case strings.HasPrefix(fault, "values: ["):
		return "give a table as one list, row after row"
	case strings.HasPrefix(fault, "lower"):
		return `give a number, or "-Infinity" for no bound`
	case strings.HasPrefix(fault, "upper"):
		return `give a number, or "Infinity" for no bound`
	default:
		return "give a number such as -1.5 or 2.5e-3"
	}
}

// fix names the field that was meant, the place where this one belongs, or else those that there are.
func (e *unknownField) fix() string {
	own := fieldNames(e.within)
	candidates := own
	for _, part := range []string{"formulas", "options"} { // whose fields are the likeliest to stray into the request
		field := fieldOf(e.within, part)
		if field == nil {
			continue
		}
		if fieldOf(field.Message(), e.name) != nil {
			return "put it within " + strconv.Quote(part)
		}
		candidates = slices.Concat(candidates, fieldNames(field.Message()))
	}
	switch guess := option.Nearest(e.name, candidates); {
	case guess != "":
		return "did you mean " + guess + "?"
	case e.within.Name() == "Options":
		return "`saddle options` lists the keys"
	case e.within.Name() == "SolveRequest":
		return "a model has " + strings.Join(fieldNames(fieldOf(e.within, "formulas").Message()), ", ") + ", and a request " + strings.Join(own, ", ")
	default:
		return "the fields here are " + strings.Join(own, ", ")
	}
}

func fieldNames(message protoreflect.MessageDescriptor) (names []string) {
	for i := range message.Fields().Len() {
		names = append(names, string(message.Fields().Get(i).Name()))
	}
	return names
}
