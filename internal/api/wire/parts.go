package wire

import (
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// PartBytes is the size above which a response is cut, a little under gRPC's default limit of 4 MiB.
const PartBytes = 4<<20 - 64<<10

// SendParts sends a response that has a field named part, in messages of about
// maxBytes at most. If it must be cut, its arrays move to the parts and it is left without them.
func SendParts[M proto.Message](response M, maxBytes int, send func(M) error) error {
	if proto.Size(response) <= maxBytes {
		return send(response)
	}
	root := response.ProtoReflect()
	toPart := []protoreflect.FieldDescriptor{root.Descriptor().Fields().ByName("part")}
	for _, a := range arrays(root, toPart) {
		field := a.path[len(a.path)-1]
		list := a.owner.Get(field).List()
		for from := 0; from < list.Len(); {
			part := root.New()
			from = fill(mutableList(part, a.path), field, list, from, maxBytes)
			if err := send(part.Interface().(M)); err != nil {
				return err
			}
		}
		a.owner.Clear(field)
	}
	return send(response)
}

// array is a non-empty repeated field, with the way to its place in a part.
type array struct {
	owner protoreflect.Message
	path  []protoreflect.FieldDescriptor
}

func arrays(m protoreflect.Message, path []protoreflect.FieldDescriptor) []array {
	var found []array
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		next := append(slices.Clone(path), field)
		switch {
		case !m.Has(field) || field.IsMap():
		case field.IsList() && field.Message() == nil:
			found = append(found, array{m, next})
		case !field.IsList() && field.Message() != nil:
			found = append(found, arrays(m.Get(field).Message(), next)...)
		}
	}
	return found
}

func mutableList(m protoreflect.Message, path []protoreflect.FieldDescriptor) protoreflect.List {
	last := len(path) - 1
	for _, field := range path[:last] {
		m = m.Mutable(field).Message()
	}
	return m.Mutable(path[last]).List()
}

// fill appends at least one item of src to dst, and as many as fit in room. It returns the next index.
func fill(dst protoreflect.List, field protoreflect.FieldDescriptor, src protoreflect.List, from, room int) int {
	const overhead = 10 // the longest varint: no number takes more, nor do a string's tag and length
	isText := field.Kind() == protoreflect.StringKind
	for ; from < src.Len(); from++ {
		item := src.Get(from)
		if room -= overhead; isText {
			room -= len(item.String())
		}
		if room < 0 && dst.Len() > 0 {
			break
		}
		dst.Append(item)
	}
	return from
}

// ReceiveParts is the inverse of SendParts: it returns the next whole response.
func ReceiveParts[M interface {
	comparable
	proto.Message
	GetPart() M
}](receive func() (M, error)) (M, error) {
	var whole, none M
	for {
		response, err := receive()
		switch part := response.GetPart(); {
		case err != nil:
			return none, err
		case part == none && whole == none:
			return response, nil
		case part == none:
			proto.Merge(whole, response)
			return whole, nil
		case whole == none:
			whole = part
		default:
			proto.Merge(whole, part)
		}
	}
}
