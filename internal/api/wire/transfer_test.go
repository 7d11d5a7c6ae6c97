package wire

import (
	"errors"
	"io"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"pgregory.net/rapid"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/testkit"
	"github.com/saddle/saddle/newton"
)

// pipe is a stream that holds what has been sent.
type pipe[M any] []M

func (p *pipe[M]) send(m M) error {
	*p = append(*p, m)
	return nil
}

func (p *pipe[M]) receive() (m M, err error) {
	if len(*p) == 0 {
		return m, io.EOF
	}
	m, *p = (*p)[0], (*p)[1:]
	return m, nil
}

func TestPartsAreSmallAndJoinIntoTheResponse(t *testing.T) {
	const room, framing = 200, 20
	testkit.Check(t, func(t *rapid.T) {
		numbers := rapid.SliceOfN(rapid.Float64(), 0, 100)
		result := &pb.Result{
			Status: pb.Status_STATUS_OPTIMAL, X: numbers.Draw(t, "x"), RowDuals: numbers.Draw(t, "duals"),
			VariableNames: rapid.SliceOfN(rapid.StringN(0, 10, 40), 0, 50).Draw(t, "names"), Violations: []*pb.Violation{{Row: 3}},
		}
		want := &pb.SolveDuplexResponse{Message: &pb.SolveDuplexResponse_Event{Event: &pb.SolveResponse{Event: &pb.SolveResponse_Result{Result: result}}}}
		var stream pipe[*pb.SolveDuplexResponse]
		if err := SendParts(proto.CloneOf(want), room, stream.send); err != nil {
			t.Fatal(err)
		}
		if whole := len(stream) == 1; whole != (proto.Size(want) <= room) {
			t.Fatalf("%d bytes went as %d messages", proto.Size(want), len(stream))
		}
		for _, message := range stream {
			if proto.Size(message) > room+framing {
				t.Fatalf("a message takes %d bytes", proto.Size(message))
			}
		}
		if got, err := ReceiveParts(stream.receive); err != nil || !proto.Equal(got, want) || len(stream) > 0 {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
	})
}

func admitAll(int64) error { return nil }

func TestChunksJoinIntoTheRequest(t *testing.T) {
	want := &pb.SolveKktRequest{D: make([]float64, 300_000), Options: &pb.Options{Tol: new(0.5)}}
	var stream pipe[*pb.SolveKktRequest]
	if err := SendChunks(want, stream.send); err != nil || len(stream) != 3 {
		t.Fatalf("2.4 MB went as %d messages, with %v", len(stream), err)
	}
	again, tooLarge := stream, errors.New("too large")
	if got, err := ReceiveChunks(stream.receive, admitAll); err != nil || !proto.Equal(got, want) {
		t.Errorf("the chunks do not join: %v", err)
	}
	if _, err := ReceiveChunks(again.receive, func(int64) error { return tooLarge }); !errors.Is(err, tooLarge) || len(again) != 2 {
		t.Errorf("a refusal gave %v, and left %d messages unread", err, len(again))
	}
}

func TestBrokenChunksNameTheField(t *testing.T) {
	nested, _ := proto.Marshal(&pb.SolveKktRequest{Chunk: &pb.Chunk{}})
	for want, stream := range map[string]pipe[*pb.SolveKktRequest]{
		"chunk.last: the stream ended":     {{Chunk: &pb.Chunk{}}},
		"chunk: message 1":                 {{Chunk: &pb.Chunk{}}, {D: []float64{1}}},
		"chunk: message 0":                 {{Chunk: &pb.Chunk{Last: true}, D: []float64{1}}},
		"chunk.data: it is not a valid":    {{Chunk: &pb.Chunk{Data: []byte{0xff}, Last: true}}},
		"chunk.data: the chunks join into": {{Chunk: &pb.Chunk{Data: nested, Last: true}}},
	} {
		if _, err := ReceiveChunks(stream.receive, admitAll); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

// distinct gives every number below v its own value, so that a field which is dropped or swapped shows.
func distinct(v reflect.Value, next *int) {
	*next++
	switch {
	case v.CanInt():
		v.SetInt(int64(*next))
	case v.CanFloat():
		v.SetFloat(float64(*next))
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		distinct(v.Index(0), next)
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			distinct(v.Field(i), next)
		}
	case v.Kind() == reflect.String:
		words := map[string]string{"Status": "time_limit", "Rule": "second_order", "InnerName": "gmres", "string": "é"}
		v.SetString(words[v.Type().Name()])
	}
}

func roundTrip[T, M any](t *testing.T, from func(T) M, to func(M) T) {
	t.Helper()
	var want T
	distinct(reflect.ValueOf(&want).Elem(), new(int))
	if got := to(from(want)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v; want %+v", got, want)
	}
}

func TestEveryFieldOfAnEventSurvivesTheWire(t *testing.T) {
	roundTrip[newton.Started](t, FromNewtonStarted, ToNewtonStarted)
	roundTrip[newton.Iteration](t, FromNewtonIteration, ToNewtonIteration)
	roundTrip[newton.Result](t, FromNewtonResult, ToNewtonResult)
	roundTrip[interior.Started](t, FromInteriorStarted, ToInteriorStarted)
	roundTrip[interior.Iteration](t, FromInteriorIteration, ToInteriorIteration)
	roundTrip[interior.Result](t, FromInteriorResult, ToInteriorResult)
}

func TestTheContractHasEveryRuleAndStatus(t *testing.T) {
	for file, enum := range map[string]protoreflect.Enum{"iteration.go": pb.Rule(0), "status.go": pb.Status(0)} {
		source, err := os.ReadFile("../../../newton/" + file)
		constants := regexp.MustCompile(`(?:Rule|Status) = "(\w+)"`).FindAllSubmatch(source, -1)
		if err != nil || len(constants) != enum.Descriptor().Values().Len()-1 {
			t.Errorf("%s declares %d values, which is not what %s has (%v)", file, len(constants), enum.Descriptor().Name(), err)
		}
		for _, constant := range constants {
			if number(enum.Descriptor(), string(constant[1])) == 0 {
				t.Errorf("%s lacks %s", enum.Descriptor().Name(), constant[1])
			}
		}
	}
}

func TestARequestIsWeighedBeforeItIsParsed(t *testing.T) {
	const items = 10_000
	hollow := &pb.SolveKktRequest{A: &pb.SparseMatrix{RowIndices: make([]int32, items)}, RightHandSides: slices.Repeat([]*pb.KktVector{{}}, items)}
	data, _ := proto.Marshal(hollow)
	var weighed int64
	parsed, tooLarge := new(pb.SolveKktRequest), errors.New("too large")
	err := Unmarshal("request", data, parsed, func(bytes int64) error {
		weighed = bytes
		return tooLarge
	})
	least := int64(items * (4 + reflect.TypeFor[pb.KktVector]().Size()))
	if !errors.Is(err, tooLarge) || parsed.A != nil || weighed < least || weighed > 2*least {
		t.Errorf("%d bytes that parse into %d were weighed as %d, with %v", len(data), least, weighed, err)
	}
}

func FuzzUnmarshal(f *testing.F) {
	seed, _ := proto.Marshal(&pb.SolveKktRequest{A: &pb.SparseMatrix{RowIndices: []int32{1, -1}}, RightHandSides: []*pb.KktVector{{}}})
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		valid := proto.Unmarshal(data, new(pb.SolveKktRequest)) == nil
		err := Unmarshal("request", data, new(pb.SolveKktRequest), func(bytes int64) error {
			if bytes < 0 || bytes > 50*int64(len(data)) {
				t.Errorf("%d bytes were weighed as %d", len(data), bytes)
			}
			return nil
		})
		if valid != (err == nil) {
			t.Errorf("got %v for data whose validity is %v", err, valid)
		}
	})
}
