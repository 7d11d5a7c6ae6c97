package wire

import (
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Unmarshal parses data into m, once admit has accepted the memory that m will take.
// That can be fifty times the size of data: an empty message is two bytes on the wire.
func Unmarshal(field string, data []byte, m proto.Message, admit func(bytes int64) error) error {
	descriptor := m.ProtoReflect().Descriptor()
	if err := admit(footprint(data, descriptor, 0)); err != nil {
		return err
	}
	if err := proto.Unmarshal(data, m); err != nil {
		return Invalid(field, "it is not a valid %s: %v", descriptor.Name(), err)
	}
	return nil
}

// footprint estimates the memory of a message once parsed. It stops at a fault, as parsing will.
func footprint(data []byte, descriptor protoreflect.MessageDescriptor, depth int) int64 {
	const perMessage, perString, perIndex, deepest = 96, 16, 4, 32
	var total int64
	for len(data) > 0 {
		number, kind, tag := protowire.ConsumeTag(data)
		_, _, size := protowire.ConsumeField(data)
		if size < 0 {
			break
		}
		total += int64(size)
		field, rest := descriptor.Fields().ByNumber(number), data[tag:size]
		if data = data[size:]; field == nil || kind != protowire.BytesType {
			continue
		}
		switch content, _ := protowire.ConsumeBytes(rest); {
		case field.Message() != nil && depth < deepest:
			total += perMessage + footprint(content, field.Message(), depth+1) - int64(len(content))
		case field.Kind() == protoreflect.StringKind:
			total += perString
		case field.Kind() == protoreflect.Int32Kind:
			total += perIndex*varints(content) - int64(len(content))
		}
	}
	return total
}

func varints(packed []byte) (count int64) {
	for _, b := range packed {
		count += int64(^b >> 7) // the last byte of each has its top bit clear
	}
	return count
}
