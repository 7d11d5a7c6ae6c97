package service

import (
	"context"
	"net"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"

	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// suspendable is the connection of a process that may be stopped, and then answers nothing, not even a ping.
type suspendable struct {
	net.Conn
	until *atomic.Int64 // in Unix nanoseconds
}

func (c suspendable) Read(p []byte) (int, error) {
	defer func() { time.Sleep(time.Until(time.Unix(0, c.until.Load()))) }()
	return c.Conn.Read(p)
}

func TestASuspendedClientKeepsItsSolveWithinTheClientTimeout(t *testing.T) {
	onAFakeClock(t, nil, func(t *testing.T, f *fixture) {
		var until atomic.Int64
		conn := must(grpc.NewClient("passthrough:///memory", grpc.WithTransportCredentials(insecure.NewCredentials()),
			grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
				conn, err := f.listener.DialContext(ctx)
				return suspendable{conn, &until}, err
			})))
		defer conn.Close()
		stream := (&fixture{SolverServiceClient: pb.NewSolverServiceClient(conn)}).hold(t.Context(), t)
		synctest.Wait()
		silence := f.limits.ClientTimeout - time.Second
		until.Store(time.Now().Add(silence).UnixNano())
		time.Sleep(silence)

		_ = stream.Send(&pb.SolveDuplexRequest{Message: &pb.SolveDuplexRequest_Reply{Reply: &pb.EvaluationReply{Gradient: []float64{0}}}})
		if _, err := stream.Recv(); err != nil {
			t.Errorf("after %v of silence, the solve ends with %v", silence, err)
		}
	})
}

func TestAStrangerMayLookUpHealthAlone(t *testing.T) {
	f := serve(t, withTokens)
	lookUp := func(ctx context.Context, symbol string) error {
		stream := must(reflectionpb.NewServerReflectionClient(f.conn).ServerReflectionInfo(ctx))
		_ = stream.Send(&reflectionpb.ServerReflectionRequest{MessageRequest: &reflectionpb.ServerReflectionRequest_FileContainingSymbol{FileContainingSymbol: symbol}})
		_ = stream.CloseSend()
		_, err := finish(stream)
		return err
	}
	wantStatus(t, lookUp(t.Context(), "grpc.health.v1.Health"), codes.OK, "")
	wantStatus(t, lookUp(t.Context(), "saddle.v1.SolverService"), codes.Unauthenticated, "needs a token")
	wantStatus(t, lookUp(as(t.Context(), alice), "saddle.v1.SolverService"), codes.OK, "")
}
