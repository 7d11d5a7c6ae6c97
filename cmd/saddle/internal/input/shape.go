package input

import (
	"cmp"
	"encoding/json"
	"fmt"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// unknownField is a key that its object does not take.
type unknownField struct {
	path, name string
	within     protoreflect.MessageDescriptor
}

func (e *unknownField) Error() string { return e.path + e.name + " is not a field" }

// checkObject names the first key that is no field, or value that is not the list or object that its field takes.
// protojson calls such a value an unexpected token, and no more. The decoder must hold valid JSON.
func checkObject(d *json.Decoder, path string, message protoreflect.MessageDescriptor) error {
	fields := message.Fields()
	if token, _ := d.Token(); token == nil {
		return nil
	} else if token != json.Delim('{') {
		return fmt.Errorf("%s must be an object, such as %s", cmp.Or(path, "the request"), exampleObject(fields))
	}
	if path != "" {
		path += "."
	}
	for d.More() {
		token, _ := d.Token()
		key, _ := token.(string)
		field := fieldOf(message, key)
		if field == nil {
			return &unknownField{path: path, name: key, within: message}
		}
		check := checkValue
		if field.IsList() {
			check = checkList
		}
		if err := check(d, path+key, field); err != nil {
			return err
		}
	}
	_, err := d.Token()
	return err
}

func exampleObject(fields protoreflect.FieldDescriptors) string {
	if fields.Len() == 0 {
		return "{}"
	}
	return fmt.Sprintf(`{"%s": ...}`, fields.Get(0).Name())
}

func checkList(d *json.Decoder, path string, field protoreflect.FieldDescriptor) error {
	if token, _ := d.Token(); token == nil {
		return nil
	} else if token != json.Delim('[') {
		return fmt.Errorf("%s must be a list, in square brackets", path)
	}
	for i := 0; d.More(); i++ {
		if err := checkValue(d, fmt.Sprintf("%s[%d]", path, i), field); err != nil {
			return err
		}
	}
	_, err := d.Token()
	return err
}

func checkValue(d *json.Decoder, path string, field protoreflect.FieldDescriptor) error {
	if field.Message() != nil {
		return checkObject(d, path, field.Message())
	}
	return d.Decode(new(json.RawMessage))
}
