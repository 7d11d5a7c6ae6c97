package input

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// spellOut writes a request's short forms, which docs/files.md lists, as protobuf's JSON.
// What it does not understand it keeps, for protojson to refuse.
func spellOut(data []byte) (*rewriting, error) {
	r := &rewriting{source: data}
	if fault, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(struct{}))); ok {
		return nil, r.syntaxFault(fault)
	}
	whole := span{len(data) - len(bytes.TrimLeft(data, " \t\r\n")), len(data)}
	if data[whole.from] != '{' {
		r.keep(whole)
		return r, nil
	}
	request, formulas := new(pb.SolveRequest).ProtoReflect().Descriptor(), new(pb.Formulas).ProtoReflect().Descriptor()
	var outer, inner []member
	members := r.members(whole)
	hasProblem := slices.ContainsFunc(members, func(m member) bool {
		field := fieldOf(request, m.name)
		return field != nil && field.ContainingOneof() == request.Oneofs().ByName("problem")
	})
	for _, m := range members {
		if !hasProblem && fieldOf(formulas, m.name) != nil {
			inner = append(inner, m)
		} else {
			outer = append(outer, m)
		}
	}
	r.insert("{")
	err := r.fields(outer, request)
	if len(inner) > 0 {
		r.separate(len(outer))
		r.insert(`"formulas":{`)
		err = cmp.Or(err, r.fields(inner, formulas))
		r.insert("}")
	}
	r.insert("}")
	return r, err
}

func (r *rewriting) syntaxFault(fault *json.SyntaxError) error {
	if strings.HasPrefix(fault.Error(), "unexpected end") {
		return errors.New("the JSON ends too soon; the file may be truncated, or lack a closing bracket")
	}
	at, fix := max(int(fault.Offset)-1, 0), ""
	if rest := r.source[at:]; bytes.HasPrefix(rest, []byte("'")) || bytes.HasPrefix(rest, []byte("“")) {
		fix = `; JSON takes double quotes (")`
	}
	return fmt.Errorf("%s: %w%s", r.place(at), fault, fix)
}

// member is an entry of an object, or of a list, where it has no key.
type member struct {
	name       string
	key, value span
}

// members splits a valid object or list.
func (r *rewriting) members(s span) (all []member) {
	d := json.NewDecoder(bytes.NewReader(r.bytes(s)))
	here := func() int { return s.from + int(d.InputOffset()) }
	for opening, _ := d.Token(); d.More(); {
		var m member
		if opening == json.Delim('{') {
			from := here() + bytes.IndexByte(r.source[here():], '"')
			key, _ := d.Token()
			m.name, _ = key.(string)
			m.key = span{from, here()}
		}
		var value json.RawMessage
		_ = d.Decode(&value) // it is valid
		m.value = span{here() - len(value), here()}
		all = append(all, m)
	}
	return all
}

func fieldOf(message protoreflect.MessageDescriptor, name string) protoreflect.FieldDescriptor {
	return cmp.Or(message.Fields().ByTextName(name), message.Fields().ByJSONName(name))
}

// separate puts a comma before all entries but the first.
func (r *rewriting) separate(index int) {
	if index > 0 {
		r.insert(",")
	}
}

func (r *rewriting) fields(members []member, message protoreflect.MessageDescriptor) (err error) {
	for k, m := range members {
		r.separate(k)
		name := r.fieldName(m, message)
		if name == m.name {
			r.keep(m.key)
		} else {
			r.replace(m.key, strconv.Quote(name))
		}
		r.insert(":")
		switch field := fieldOf(message, name); {
		case field == nil:
			r.keep(m.value)
		case field.Name() == "parameters" && r.source[m.value.from] == '{':
			r.parameters(m.value)
		case field.IsList():
			err = cmp.Or(err, r.list(m.value, field))
		default:
			err = cmp.Or(err, r.value(m.value, field))
		}
	}
	return err
}

// fieldName returns the field that a member means.
func (r *rewriting) fieldName(m member, message protoreflect.MessageDescriptor) string {
	switch kind := message.Name(); {
	case kind == "Options":
		return wire.FieldOf(m.name)
	case (kind == "Variable" || kind == "Parameter") && r.source[m.value.from] == '[' && fieldOf(message, m.name+"s") != nil:
		return m.name + "s"
	}
	return m.name
}

// parameters spells out {"p": 3, "q": [4, 2]}.
func (r *rewriting) parameters(s span) {
	r.replace(s, "[")
	for k, m := range r.members(s) {
		r.separate(k)
		r.replace(m.key, `{"name":`)
		r.keep(m.key)
		if r.source[m.value.from] == '[' {
			r.insert(`,"values":`)
		} else {
			r.insert(`,"value":`)
		}
		r.keep(m.value)
		r.insert("}")
	}
	r.insert("]")
}

func (r *rewriting) list(s span, field protoreflect.FieldDescriptor) (err error) {
	if field.Message() == nil || r.source[s.from] != '[' {
		r.keep(s)
		return nil
	}
	r.replace(s, "[")
	for k, m := range r.members(s) {
		r.separate(k)
		err = cmp.Or(err, r.value(m.value, field))
	}
	r.insert("]")
	return err
}

func (r *rewriting) value(s span, field protoreflect.FieldDescriptor) (err error) {
	switch opening, message := r.source[s.from], field.Message(); {
	case opening == '{' && message != nil:
		r.replace(s, "{")
		err = r.fields(r.members(s), message)
		r.insert("}")
	case opening == '"' && message != nil && message.Name() == "Variable":
		r.replace(s, `{"name":`)
		r.keep(s)
		r.insert("}")
	case opening == '"' && field.Enum() != nil:
		err = r.choice(s, field.Enum())
	default:
		r.keep(s)
	}
	return err
}

// choice spells out the word for a value of an enum.
func (r *rewriting) choice(s span, enum protoreflect.EnumDescriptor) error {
	var word string
	_ = json.Unmarshal(r.bytes(s), &word) // it is a valid string
	if enum.Values().ByName(protoreflect.Name(word)) != nil {
		r.keep(s)
		return nil
	}
	name, words := wire.Spell(enum, strings.ReplaceAll(word, "-", "_")) // the command line has Ipopt's hyphens
	if name == "" {
		return fmt.Errorf("%s: %.40q is not valid; give one of %s", r.place(s.from), word, strings.ReplaceAll(strings.Join(words, ", "), "_", "-"))
	}
	r.replace(s, strconv.Quote(name))
	return nil
}
