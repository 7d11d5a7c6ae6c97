package gateway

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/url"
	"os"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/text"
)

const jsonType, linesType = "application/json", "application/x-ndjson"

// readRequest fills m by way of the binary form, since an interceptor may ask for that to weigh it.
func (e *exchange) readRequest(m proto.Message) error {
	request, err := newRequest(e.route.Method)
	if err != nil {
		return err
	}
	if e.route.Body {
		err = e.readBody(request)
	} else {
		err = parseQuery(e.r.URL.RawQuery, e.r.PathValue("id"), request)
	}
	if err != nil {
		return err
	}
	data, err := proto.Marshal(request)
	if err != nil {
		return err
	}
	return proto.Unmarshal(data, m)
}

// newRequest returns an empty request for a method such as "/saddle.v1.SolverService/Solve".
func newRequest(method string) (proto.Message, error) {
	found, err := protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(strings.ReplaceAll(method[1:], "/", ".")))
	if err != nil {
		return nil, err
	}
	kind, err := protoregistry.GlobalTypes.FindMessageByName(found.(protoreflect.MethodDescriptor).Input().FullName())
	if err != nil {
		return nil, err
	}
	return kind.New().Interface(), nil
}

func (e *exchange) readBody(request proto.Message) error {
	if e.r.URL.RawQuery != "" {
		return wire.Invalid("query", "this route takes none; put the whole request in the body")
	}
	if kind, _, _ := mime.ParseMediaType(e.r.Header.Get("Content-Type")); kind != jsonType {
		return wire.Invalid("Content-Type", "it is %.64q; send the header \"Content-Type: %s\"", kind, jsonType)
	}
	most, body := e.limits.MessageBytes, io.Reader(e.r.Body)
	if most > 0 {
		body = io.LimitReader(body, int64(most)+1)
	}
	data, err := io.ReadAll(body)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return status.Errorf(codes.Aborted, "the client did not send its request within %v (--%s)", e.limits.ClientTimeout, limit.ClientFlag)
	} else if err != nil {
		return wire.Invalid("request", "it broke off: %v", err)
	}
	if err := limit.Check(limit.Bytes(len(data)), most, limit.MessageFlag, "the body takes at least %v"); err != nil {
		return err
	}
	return parseBody(data, e.limits, request)
}

func parseBody(data []byte, limits *limit.Limits, request proto.Message) error {
	data, err := text.Decode(data) // it may be a file, as an editor saved it
	if err != nil {
		return wire.Invalid("request", "%v", err)
	}
	if err := limits.CheckUpload(footprint(data)); err != nil {
		return err
	}
	if err := protojson.Unmarshal(data, request); err != nil {
		fault := strings.TrimLeft(strings.TrimPrefix(err.Error(), "proto:"), " \u00a0")
		if strings.Contains(fault, "unknown field") {
			fault += "; " + describeBody(request.ProtoReflect().Descriptor())
		}
		return wire.Invalid("request", "%s", fault)
	}
	return nil
}

// describeBody helps one who has posted a file of the command line's, or a problem without the request around it.
func describeBody(request protoreflect.MessageDescriptor) string {
	var names []string
	for i := range request.Fields().Len() {
		names = append(names, request.Fields().Get(i).TextName())
	}
	return fmt.Sprintf("send a %s in protobuf's JSON, with no short forms. Its fields are %s", request.Name(), strings.Join(names, ", "))
}

// footprint bounds the memory of JSON once parsed. That can be forty times its size: an empty message is three bytes.
func footprint(data []byte) int64 {
	const perMessage, perItem = 96, 16 // as in wire.Unmarshal
	return int64(len(data) + perMessage*bytes.Count(data, []byte("{")) + perItem*bytes.Count(data, []byte(",")))
}

// parseQuery reads each parameter as the field of that name, in either spelling. A list repeats its parameter.
func parseQuery(query, id string, request proto.Message) error {
	parameters, err := url.ParseQuery(query)
	if err != nil {
		return wire.Invalid("query", "%v", err)
	}
	if id != "" {
		parameters.Add("id", id)
	}
	fields := request.ProtoReflect().Descriptor().Fields()
	for key, values := range parameters {
		field := fields.ByJSONName(key)
		if field == nil {
			field = fields.ByTextName(key)
		}
		if field == nil {
			return wire.Invalid("query", "this route has no parameter %.64q", key)
		}
		if err := setParameter(request, field, values); err != nil {
			return err
		}
	}
	return nil
}

func setParameter(request proto.Message, field protoreflect.FieldDescriptor, values []string) error {
	var value any = values[0] // protobuf's JSON takes numbers and enums as strings
	switch {
	case field.IsList():
		value = values
	case len(values) > 1:
		return wire.Invalid(field.TextName(), "it is given %d times; give it once", len(values))
	case field.Kind() == protoreflect.BoolKind && (values[0] == "true" || values[0] == "false"):
		value = values[0] == "true"
	}
	data, _ := json.Marshal(map[string]any{field.TextName(): value}) // strings cannot fail
	alone := request.ProtoReflect().New().Interface()
	if protojson.Unmarshal(data, alone) != nil {
		return wire.Invalid(field.TextName(), "%.64q is not valid; give %s", strings.Join(values, ","), expected(field))
	}
	proto.Merge(request, alone)
	return nil
}

func expected(field protoreflect.FieldDescriptor) string {
	switch field.Kind() {
	case protoreflect.BoolKind:
		return "true or false"
	case protoreflect.EnumKind:
		return "a name such as " + string(field.Enum().Values().ByNumber(1).Name())
	default:
		return "a whole number"
	}
}
