package gateway

import (
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
)

func TestAQueryNamesFieldsInEitherSpelling(t *testing.T) {
	got, want := new(pb.WatchSolveRequest), &pb.WatchSolveRequest{Id: "abc", FromPosition: 7, SkipProgress: true}
	if err := parseQuery("from_position=7&skipProgress=true", "abc", got); err != nil || !proto.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func FuzzParseQuery(f *testing.F) {
	f.Add("states=SOLVE_STATE_RUNNING&states=SOLVE_STATE_WAITING&pageSize=3", "")
	f.Add("skip_progress=yes&id=%zz", "abc")
	f.Fuzz(func(t *testing.T, query, id string) {
		for _, route := range Routes() {
			request, err := newRequest(route.Method)
			if err == nil && !route.Body {
				err = parseQuery(query, id, request)
			}
			if err != nil && status.Code(err) != codes.InvalidArgument {
				t.Errorf("%s: %v", route.Pattern, err)
			}
		}
	})
}

func FuzzParseBody(f *testing.F) {
	f.Add([]byte(`{"example": {"name": "P1", "grid": 4}, "options": {"mode": "MODE_PAPER"}}`))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, request := range []proto.Message{new(pb.SolveRequest), new(pb.SolveKktRequest), new(pb.SubmitJobRequest)} {
			err := parseBody(data, &limit.Limits{UploadBytes: 1 << 20}, request)
			if err == nil {
				_, err = proto.Marshal(request) // as readRequest goes on to
			}
			if code := status.Code(err); code != codes.OK && code != codes.InvalidArgument && code != codes.ResourceExhausted {
				t.Errorf("%T: %v", request, err)
			}
		}
	})
}
