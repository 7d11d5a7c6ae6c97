package wire

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/newton"
)

// Choice declares the one option that belongs to neither algorithm.
type Choice struct {
	Algorithm string `key:"algorithm" default:"auto" choices:"auto|interior|newton" help:"interior is the interior-point method; newton is the equation solver, for square systems; auto decides by the problem"`
}

// Declared lists every option once: the choice of algorithm, the options of
// Algorithm 3.1, then those that only Algorithm 2.1 has.
func Declared() []option.Option {
	all := append(option.List(new(Choice)), option.List(new(interior.Options))...)
	for _, o := range option.List(new(newton.Options)) {
		if find(all, o.Key) == nil {
			all = append(all, o)
		}
	}
	return all
}

// SetOption parses the two sides of key=value into options. Its errors are *option.Error.
func SetOption(options *pb.Options, key, value string) error {
	declared := Declared()
	o := find(declared, key)
	if o == nil {
		return option.Unknown(key, keys(declared))
	}
	if err := o.Set(value); err != nil {
		return err
	}
	store(options, *o)
	return nil
}

// FromOptions returns a message with every option of the valid struct that source points to.
func FromOptions(source any) *pb.Options {
	options := new(pb.Options)
	for _, o := range option.List(source) {
		store(options, o)
	}
	return options
}

// ChangedOptions is FromOptions without the options that have their default, so
// that a server need not know of an option that its client does not use.
func ChangedOptions[T any](source T) (*pb.Options, error) {
	option.Complete(&source)
	if err := option.Check(&source); err != nil {
		return nil, err
	}
	options, defaults := new(pb.Options), option.Defaults[T]()
	unchanged := option.List(&defaults)
	for i, o := range option.List(&source) {
		if o.Current() != unchanged[i].Current() {
			store(options, o)
		}
	}
	return options, nil
}

// ToOptions returns the defaults of T, overlaid with what options sets. It refuses an option that
// T lacks, or that is not among only if that is given; user says what was to take them.
// The choice of algorithm is the caller's to read.
func ToOptions[T any](options *pb.Options, user string, only ...string) (T, error) {
	target := option.Defaults[T]()
	message := options.ProtoReflect()
	if len(message.GetUnknown()) > 0 {
		return target, Invalid("options", "it holds an option that this server does not know; GetCapabilities lists those that it does")
	}
	taken := option.List(&target)
	if only != nil {
		taken = slices.DeleteFunc(taken, func(o option.Option) bool { return !slices.Contains(only, o.Key) })
	}
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		key := keyOf(field)
		if !message.Has(field) || key == "algorithm" {
			continue
		}
		o := find(taken, key)
		if o == nil {
			return target, Invalid("options."+FieldOf(key), "it does not apply to %s, which takes %s", user, strings.Join(keys(taken), ", "))
		}
		if err := o.Set(textOf(field, message.Get(field))); err != nil {
			return target, OptionFault(err)
		}
	}
	return target, nil
}

// OptionFault turns an *option.Error into the *FieldError of its field, and leaves any other error alone.
func OptionFault(err error) error {
	if fault, ok := errors.AsType[*option.Error](err); ok {
		return Invalid("options."+FieldOf(fault.Key), "%s", fault.Reason)
	}
	return err
}

// FieldOf returns the name of the field of Options that holds the option with this key.
func FieldOf(key string) string {
	if key == "inner" {
		return "inner_solver"
	}
	return key
}

func keyOf(field protoreflect.FieldDescriptor) string {
	if field.Name() == "inner_solver" {
		return "inner"
	}
	return string(field.Name())
}

func textOf(field protoreflect.FieldDescriptor, value protoreflect.Value) string {
	if field.Enum() != nil {
		if w := choice(field.Enum(), value.Enum()); w != "" {
			return w
		}
	}
	return fmt.Sprint(value.Interface())
}

// choice spells the value of an option as Ipopt does, with hyphens.
func choice(enum protoreflect.EnumDescriptor, n protoreflect.EnumNumber) string {
	return strings.ReplaceAll(word(enum, n), "_", "-")
}

// store copies the value of o, which is in range and so parses, into its field.
func store(options *pb.Options, o option.Option) {
	message, text := options.ProtoReflect(), o.Current()
	field := message.Descriptor().Fields().ByName(protoreflect.Name(FieldOf(o.Key)))
	x, _ := strconv.ParseFloat(text, 64)
	switch field.Kind() {
	case protoreflect.EnumKind:
		message.Set(field, protoreflect.ValueOfEnum(number(field.Enum(), strings.ReplaceAll(text, "-", "_"))))
	case protoreflect.BoolKind:
		message.Set(field, protoreflect.ValueOfBool(text == "true"))
	case protoreflect.Int32Kind:
		message.Set(field, protoreflect.ValueOfInt32(int32(x)))
	default:
		message.Set(field, protoreflect.ValueOfFloat64(x))
	}
}

func find(options []option.Option, key string) *option.Option {
	if i := slices.IndexFunc(options, func(o option.Option) bool { return o.Key == key }); i >= 0 {
		return &options[i]
	}
	return nil
}

func keys(options []option.Option) []string {
	list := make([]string, len(options))
	for i, o := range options {
		list[i] = o.Key
	}
	return list
}
