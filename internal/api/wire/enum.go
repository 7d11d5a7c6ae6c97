package wire

import (
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// Word returns the Go side's word for an enum value: "hestenes" for INNER_SOLVER_HESTENES.
// It returns "" for the unspecified value, and for one that this version does not know.
func Word(e protoreflect.Enum) string { return word(e.Descriptor(), e.Number()) }

// Enum is the inverse of Word. It returns the unspecified value for an unknown word.
func Enum[E interface {
	~int32
	protoreflect.Enum
}, W ~string](w W) E {
	var zero E
	return E(number(zero.Descriptor(), string(w)))
}

// Spell returns the name of the value that w stands for or, failing that, the words that stand for one.
func Spell(enum protoreflect.EnumDescriptor, w string) (name string, words []string) {
	if n := number(enum, w); n != 0 {
		return string(enum.Values().ByNumber(n).Name()), nil
	}
	for i := 1; i < enum.Values().Len(); i++ {
		words = append(words, word(enum, enum.Values().Get(i).Number()))
	}
	return "", words
}

func word(enum protoreflect.EnumDescriptor, n protoreflect.EnumNumber) string {
	value := enum.Values().ByNumber(n)
	if value == nil || n == 0 {
		return ""
	}
	return strings.ToLower(strings.TrimPrefix(string(value.Name()), prefix(enum)))
}

func number(enum protoreflect.EnumDescriptor, w string) protoreflect.EnumNumber {
	if value := enum.Values().ByName(protoreflect.Name(prefix(enum) + strings.ToUpper(w))); value != nil {
		return value.Number()
	}
	return 0
}

func prefix(enum protoreflect.EnumDescriptor) string {
	return strings.TrimSuffix(string(enum.Values().ByNumber(0).Name()), "UNSPECIFIED")
}
