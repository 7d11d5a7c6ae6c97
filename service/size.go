package service

import (
	"math"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/service/internal/stream"
)

// transportCeiling is the size from which gRPC refuses a message unread. It does so in its own
// words, which no interceptor can change, so there is a margin in which measuredStream can name the flag.
func transportCeiling(limits limit.Limits) int {
	const margin = 64 << 20
	if limits.MessageBytes == 0 {
		return math.MaxInt32
	}
	return int(min(limits.MessageBytes+margin, math.MaxInt32))
}

func (s *Server) measureStream(service any, peer grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	return handler(service, measuredStream{ServerStream: peer, limits: &s.limits, duplex: info.IsClientStream})
}

// measuredStream weighs each message before parsing it.
type measuredStream struct {
	grpc.ServerStream
	limits *limit.Limits
	duplex bool
}

// receive times the request of a call that has only one, since that is read before the handler can.
func (s measuredStream) receive(m any) error {
	if s.duplex {
		return s.ServerStream.RecvMsg(m)
	}
	return stream.Supervise(s.limits.ClientTimeout, func(watchdog *stream.Watchdog) error {
		defer watchdog.Wait("send its request")()
		return s.ServerStream.RecvMsg(m)
	})
}

func (s measuredStream) RecvMsg(m any) error {
	var unparsed emptypb.Empty // which keeps every field as the bytes that it came in
	if err := s.receive(&unparsed); err != nil {
		return err
	}
	data := unparsed.ProtoReflect().GetUnknown()
	if err := limit.Check(limit.Bytes(len(data)), s.limits.MessageBytes, limit.MessageFlag, "a message that should come in chunks takes %v"); err != nil {
		return err
	}
	return wire.Unmarshal("request", data, m.(proto.Message), s.limits.CheckUpload)
}
