// Package option reads the options that a struct declares in its field tags, so
// that defaults, range checks, key=value parsing, help and docs have one source.
//
// A field is an option if it has a key tag. Its other tags are default, help,
// and either range (an interval such as "(0,1]") or choices ("a|b"). A string
// type with a Choices method needs no choices tag. Embedded structs are searched too.
// With the tag zero:"default", [Complete] lets a struct literal leave the field out.
package option

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// Option is one declared option, bound to its field.
type Option struct {
	Key, Default, Help string
	Range              string   // for a number
	Choices            []string // for a word
	zeroIsDefault      bool
	index              []int
	field              reflect.Value
}

// List returns the options of the struct that target points to, in declaration order.
// Callers share each option's Choices, and must not change them.
func List(target any) []Option {
	value := reflect.ValueOf(target).Elem()
	options := slices.Clone(declaredBy(value.Type()))
	for i := range options {
		options[i].field = value.FieldByIndex(options[i].index)
	}
	return options
}

// declarations holds the unbound options of each type, as reading tags would be a tenth of a small solve.
var declarations sync.Map

func declaredBy(t reflect.Type) []Option {
	if known, ok := declarations.Load(t); ok {
		return known.([]Option)
	}
	var options []Option
	for _, f := range reflect.VisibleFields(t) {
		key, ok := f.Tag.Lookup("key")
		if !ok {
			continue
		}
		o := Option{Key: key, Default: f.Tag.Get("default"), Help: f.Tag.Get("help"), Range: f.Tag.Get("range"), index: f.Index}
		o.zeroIsDefault = f.Tag.Get("zero") == "default"
		if chooser, ok := reflect.Zero(f.Type).Interface().(interface{ Choices() []string }); ok {
			o.Choices = chooser.Choices()
		} else if choices, ok := f.Tag.Lookup("choices"); ok {
			o.Choices = strings.Split(choices, "|")
		}
		options = append(options, o)
	}
	declarations.Store(t, options)
	return options
}

// Defaults returns a T with every option at its default.
func Defaults[T any]() T {
	var target T
	for _, o := range List(&target) {
		o.reset()
	}
	return target
}

// Complete gives its default to each option of target that is zero and is tagged zero:"default".
func Complete(target any) {
	for _, o := range List(target) {
		if o.zeroIsDefault && o.field.IsZero() {
			o.reset()
		}
	}
}

func (o Option) reset() {
	if err := o.Set(o.Default); err != nil {
		panic(fmt.Sprintf("option: bad default: %v", err)) // a mistake in a tag, which any test meets
	}
}

// Set parses text into the option of target that has the given key.
func Set(target any, key, text string) error {
	options := List(target)
	keys := make([]string, len(options))
	for i, o := range options {
		if o.Key == key {
			return o.Set(text)
		}
		keys[i] = o.Key
	}
	return Unknown(key, keys)
}

// Check reports the first option of target that is out of range.
func Check(target any) error {
	for _, o := range List(target) {
		err := o.check()
		if fault, ok := errors.AsType[*Error](err); ok && o.field.IsZero() {
			fault.Reason += ", or start from DefaultOptions()"
		}
		if err != nil {
			return err
		}
	}
	return nil
}
