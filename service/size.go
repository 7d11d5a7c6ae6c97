package service

import (
	"math"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/saddle/saddle/internal/limit"
	"github.com/saddle/saddle/internal/wire"
)

// transportCeiling is the size from which gRPC refuses a message unread. It does so in its own
// words, which no interceptor can change, so there is a margin in which measuredStream can name the flag.
func transportCeiling(limits Limits) int {
	const margin = 64 << 20
	if limits.MessageBytes == 0 {
		return math.MaxInt32
	}
	return int(min(limits.MessageBytes+margin, math.MaxInt32))
}

func (s *Server) measureStream(service any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	return handler(service, measuredStream{ServerStream: stream, limits: &s.config.Limits})
}

// measuredStream weighs each message before parsing it.
type measuredStream struct {
	grpc.ServerStream
	limits *Limits
}

func (s measuredStream) RecvMsg(m any) error {
	var unparsed emptypb.Empty // which keeps every field as the bytes that it came in
	if err := s.ServerStream.RecvMsg(&unparsed); err != nil {
		return err
	}
	data := unparsed.ProtoReflect().GetUnknown()
	if err := limit.Check(limit.Bytes(len(data)), s.limits.MessageBytes, limit.MessageFlag, "a message that should come in chunks takes %v"); err != nil {
		return err
	}
	return wire.Unmarshal("request", data, m.(proto.Message), s.limits.CheckUpload)
}
