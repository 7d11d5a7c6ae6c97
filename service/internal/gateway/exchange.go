package gateway

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
)

var errEnded = status.Error(codes.Canceled, "the call has ended")

// exchange is one HTTP request and its response, as a grpc.ServerStream.
type exchange struct {
	ctx    context.Context
	cancel context.CancelFunc
	route  Route
	limits *limit.Limits
	lines  bool // the response is a stream

	mu                     sync.Mutex // a solve may outlive its handler by a moment, and must not use w or r then
	w                      http.ResponseWriter
	r                      *http.Request
	received, begun, ended bool
}

func newExchange(w http.ResponseWriter, r *http.Request, route Route, limits *limit.Limits) *exchange {
	e := &exchange{w: w, r: r, route: route, limits: limits}
	headers := metadata.MD{}
	for key, values := range r.Header {
		headers.Append(key, values...)
	}
	ctx := peer.NewContext(metadata.NewIncomingContext(r.Context(), headers), peerOf(r))
	e.ctx, e.cancel = context.WithCancel(grpc.NewContextWithServerTransportStream(ctx, transport{e}))
	e.allowWriting(0)
	return e
}

func peerOf(r *http.Request) *peer.Peer {
	address, _ := netip.ParseAddrPort(r.RemoteAddr) // it is only logged
	p := &peer.Peer{Addr: net.TCPAddrFromAddrPort(address)}
	if r.TLS != nil {
		p.AuthInfo = credentials.TLSInfo{State: *r.TLS}
	}
	return p
}

func (e *exchange) Context() context.Context { return e.ctx }

// locked runs f unless the call has ended.
func (e *exchange) locked(f func() error) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.ended {
		return errEnded
	}
	return f()
}

func (e *exchange) RecvMsg(m any) error {
	return e.locked(func() error {
		if e.received {
			return io.EOF
		}
		e.received = true
		return e.readRequest(m.(proto.Message))
	})
}

func (e *exchange) SendMsg(m any) error {
	line, err := wire.JSONLine(m.(proto.Message))
	if err != nil {
		return status.Errorf(codes.Internal, "the response cannot be written as JSON: %v", err)
	}
	return e.locked(func() error { return e.write(line) })
}

func (e *exchange) SetHeader(headers metadata.MD) error {
	return e.locked(func() error {
		for key, values := range headers {
			e.w.Header()[http.CanonicalHeaderKey(key)] = values
		}
		return nil
	})
}

func (e *exchange) SendHeader(headers metadata.MD) error {
	if err := e.SetHeader(headers); err != nil {
		return err
	}
	return e.locked(func() error { return e.write(nil) })
}

// SetTrailer drops what no browser could read.
func (e *exchange) SetTrailer(metadata.MD) {}

func (e *exchange) write(line []byte) error {
	if !e.begun {
		kind := jsonType
		if e.begun = true; e.lines {
			kind = linesType
		}
		e.w.Header().Set("Content-Type", kind)
		e.w.Header().Set("X-Accel-Buffering", "no") // asks a proxy to pass each line on at once
	}
	e.allowWriting(e.limits.ClientTimeout)
	defer e.allowWriting(0)
	if _, err := e.w.Write(line); err != nil || http.NewResponseController(e.w).Flush() != nil {
		return errEnded
	}
	return nil
}

// allowWriting sets the time for writes from now on. Between lines it must be 0, for none: a solve may be silent for long.
func (e *exchange) allowWriting(most time.Duration) {
	var deadline time.Time
	if most > 0 {
		deadline = time.Now().Add(most)
	}
	_ = http.NewResponseController(e.w).SetWriteDeadline(deadline) // if the connection is gone, the write says so
}

// finish ends the call. Once the response has begun, an error can only be its last line.
func (e *exchange) finish(err error) {
	e.cancel()
	e.mu.Lock() // any read or write that holds it is about to pass its own deadline
	defer e.mu.Unlock()
	e.ended = true
	e.allowWriting(e.limits.ClientTimeout)
	switch {
	case err == nil:
	case e.begun:
		_, _ = e.w.Write(errorLine(err)) // there is nobody else to tell
	default:
		refuse(e.w, err)
	}
}

// transport is an exchange as a grpc.ServerTransportStream, through which grpc.SetHeader reaches it.
type transport struct{ *exchange }

func (t transport) Method() string { return t.route.Method }

func (transport) SetTrailer(metadata.MD) error { return nil }
