package service

import (
	"strings"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"google.golang.org/grpc"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/protobuf/proto"
)

const healthPackage = "grpc.health.v1."

// authenticateStream refuses a stranger's stream, but for reflection on the health service:
// a probe holds no token, and grpcurl must look a method up before it can call it.
func authenticateStream(authenticate auth.AuthFunc) grpc.StreamServerInterceptor {
	guard := auth.StreamServerInterceptor(authenticate)
	return func(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
		if strings.HasPrefix(info.FullMethod, "/grpc.reflection.") {
			if _, refusal := authenticate(stream.Context()); refusal != nil {
				return handler(service, healthOnly{stream, refusal})
			}
		}
		return guard(service, stream, info, handler)
	}
}

// healthOnly is a stream of reflection that ends at the first question on anything but health.
type healthOnly struct {
	grpc.ServerStream
	refusal error
}

func (s healthOnly) RecvMsg(m any) error {
	if err := s.ServerStream.RecvMsg(m); err != nil {
		return err
	}
	// m may be of either version of the protocol, or not yet parsed. On the wire all are the same.
	var question reflectionpb.ServerReflectionRequest
	data, err := proto.Marshal(m.(proto.Message))
	if err != nil || proto.Unmarshal(data, &question) != nil || !strings.HasPrefix(question.GetFileContainingSymbol(), healthPackage) {
		return s.refusal
	}
	return nil
}
