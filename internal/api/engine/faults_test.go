package engine

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/limit"
	"github.com/saddle/saddle/internal/api/wire"
)

const twoByOne = `"gradient": [1, 1], "rows": {"lower": [0]}`

// malformed maps requests to the field that their error must name.
var malformed = map[string]string{
	`{}`:                          "problem",
	`{"example": {"name": "P9"}}`: "example.name",
	`{"example": {"name": "P1", "grid": -3}}`: "example.grid",
	`{"blocks": {}}`: "blocks.variables",
	`{"blocks": {"variables": {"count": -1}}}`:                                              "blocks.variables",
	`{"blocks": {"variables": {"start": [0, 0], "lower": [0]}}}`:                            "blocks.variables.lower",
	`{"blocks": {"variables": {"start": [0, "NaN"]}}}`:                                      "blocks.variables.start[1]",
	`{"blocks": {"variables": {"upper": [0, "-Infinity"]}}}`:                                "blocks.variables.upper[1]",
	`{"blocks": {"gradient": [1, "Infinity"]}}`:                                             "blocks.gradient[1]",
	`{"blocks": {"gradient": [1], "constant": "NaN"}}`:                                      "blocks.constant",
	`{"blocks": {"gradient": [1], "rows": {"lower": [0], "upper": [1, 2]}}}`:                "blocks.rows.upper",
	`{"blocks": {` + twoByOne + `, "quadratic_rows": [{}, {"row": 1}]}}`:                    "blocks.quadratic_rows[1].row",
	`{"blocks": {` + twoByOne + `, "quadratic_rows": [{"hessian": {"row_indices": [0]}}]}}`: "blocks.quadratic_rows[0].hessian.column_indices",

	`{"blocks": {` + twoByOne + `, "jacobian": {"row_indices": [0, 1], "column_indices": [0, 0], "values": [1, 1]}}}`:     "blocks.jacobian.row_indices[1]",
	`{"blocks": {` + twoByOne + `, "jacobian": {"row_indices": [0], "column_indices": [-1], "values": [1]}}}`:             "blocks.jacobian.column_indices[0]",
	`{"blocks": {` + twoByOne + `, "jacobian": {"row_indices": [0], "column_indices": [0]}}}`:                             "blocks.jacobian.values",
	`{"blocks": {` + twoByOne + `, "jacobian": {"row_indices": [0, 0], "column_indices": [0, 1], "values": [1, "NaN"]}}}`: "blocks.jacobian.values[1]",
	`{"blocks": {` + twoByOne + `, "jacobian": {"row_indices": [0], "column_starts": [0, 1], "values": [1]}}}`:            "blocks.jacobian.column_starts",
	`{"blocks": {` + twoByOne + `, "jacobian": {"row_indices": [0], "column_starts": [0, 2, 1], "values": [1]}}}`:         "blocks.jacobian.column_starts[1]",
	`{"blocks": {` + twoByOne + `, "hessian": {"row_indices": [0, 1], "column_indices": [1, 0], "values": [1, 2]}}}`:      "blocks.hessian",

	`{"formulas": {"variables": [{"name": "x"}], "maximize": "x +"}}`:                           "formulas.maximize",
	`{"formulas": {"variables": [{"name": "x"}], "constraints": ["x <= 1", "y >= 0"]}}`:         "formulas.constraints[1]",
	`{"formulas": {"variables": [{"name": "x"}], "equations": ["x^"]}}`:                         "formulas.equations[0]",
	`{"formulas": {"variables": [{"name": "x"}], "equations": ["x", "x = 2"]}}`:                 "formulas.equations",
	`{"formulas": {"variables": [{"name": "x"}], "equations": ["x"], "minimize": "x"}}`:         "formulas.equations",
	`{"formulas": {"variables": [{"name": "x"}], "equations": ["x"], "row_names": ["a", "b"]}}`: "formulas.row_names",
	`{"formulas": {"variables": [{"name": "x"}, {"name": "y", "start": "NaN"}]}}`:               "formulas.variables[1].start",

	`{"file": {"name": "/etc/hostname"}}`:               "file.content",
	`{"file": {"content": "ZzMgMSAxIDAK"}}`:             "file.content",
	`{"file": {"content": "TkFNRQo=", "objective": 1}}`: "file",
	`{"file": {"content": "TkFNRQo=", "format": 9}}`:    "file.format",

	`{"callbacks": {"variables": {"count": 2}, "supplies": 9}}`:                                                         "callbacks.supplies",
	`{"callbacks": {"variables": {"lower": [0]}, "equations": true}}`:                                                   "callbacks.equations",
	`{"callbacks": {"variables": {"count": 2}, "jacobian": {"row_indices": [0], "column_indices": [0]}}}`:               "callbacks.jacobian.row_indices[0]",
	`{"callbacks": {"variables": {"count": 3}, "hessian": {"row_indices": [0, 2], "column_indices": [1, 0]}}}`:          "callbacks.hessian.row_indices[0]",
	`{"callbacks": {"variables": {"count": 1}, "hessian": {"row_indices": [0], "column_indices": [0], "values": [1]}}}`: "callbacks.hessian.values",

	`{"blocks": {` + twoByOne + `}, "options": {"tol": 0}}`:                                      "options.tol",
	`{"blocks": {` + twoByOne + `}, "options": {"tol": "NaN"}}`:                                  "options.tol",
	`{"blocks": {` + twoByOne + `}, "options": {"eta": 0.5}}`:                                    "options.eta",
	`{"blocks": {` + twoByOne + `}, "options": {"algorithm": "ALGORITHM_NEWTON"}}`:               "options.algorithm",
	`{"blocks": {` + twoByOne + `}, "options": {"algorithm": 9}}`:                                "options.algorithm",
	`{"blocks": {` + twoByOne + `}, "warm_start": {"x": [1]}}`:                                   "warm_start.x",
	`{"blocks": {` + twoByOne + `}, "warm_start": {"x": [1, 1], "row_duals": ["NaN"]}}`:          "warm_start.row_duals[0]",
	`{"formulas": {"variables": [{"name": "x"}], "equations": ["x"]}, "options": {"chi": 1}}`:    "options.chi",
	`{"formulas": {"variables": [{"name": "x"}], "equations": ["x"]}, "options": {"eta": 0.95}}`: "options.eta",
}

func silent(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
	return &pb.EvaluationReply{}, nil
}

func wantField(t *testing.T, err error, field string) {
	t.Helper()
	s := status.Convert(err)
	if s.Code() != codes.InvalidArgument || !strings.HasPrefix(s.Message(), field+": ") {
		t.Fatalf("got %v; want INVALID_ARGUMENT for %s", err, field)
	}
	if detail := s.Details()[0].(*errdetails.BadRequest); detail.FieldViolations[0].Field != field {
		t.Errorf("the detail is %v; want the field %s", detail, field)
	}
}

func TestAMalformedRequestNamesItsField(t *testing.T) {
	for request, field := range malformed {
		t.Run(field, func(t *testing.T) {
			_, _, err := solve(Engine{Evaluate: silent}, parse(t, request))
			wantField(t, err, field)
		})
	}
}

func TestAMalformedReplyNamesItsField(t *testing.T) {
	two := []float64{0, 0}
	for field, reply := range map[string]*pb.EvaluationReply{
		"reply.row_values":    {RowValues: two},
		"reply.gradient":      {RowValues: two[:1]},
		"reply.jacobian":      {RowValues: two[:1], Gradient: two},
		"reply.hessian":       {RowValues: two[:1], Gradient: []float64{1, 1}, Jacobian: two, Hessian: two},
		"reply.undefined.row": {Failure: &pb.EvaluationReply_Undefined{Undefined: &pb.Undefined{Row: new(int32(1))}}},
	} {
		e := Engine{Evaluate: func(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error) { return reply, nil }}
		_, _, err := solve(e, parse(t, `{"callbacks": {"variables": {"count": 2}, "rows": {"upper": [1]}}}`))
		wantField(t, err, field)
	}
}

func TestEachLimitNamesItsFlagAndCostsLittle(t *testing.T) {
	var zeros bytes.Buffer
	packer := gzip.NewWriter(&zeros)
	_, _ = packer.Write(make([]byte, 20<<20))
	packer.Close()
	file := func(content []byte) *pb.SolveRequest {
		return &pb.SolveRequest{Problem: &pb.SolveRequest_File{File: &pb.File{Content: content}}}
	}
	const hugeHeader = "g3 1 1 0\n 2000000000 0 1 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n"
	e := Engine{Evaluate: silent, Limits: limit.Limits{UploadBytes: 1 << 20, Variables: 1e6, Rows: 500, Entries: 1e5, Depth: 20, FactorBytes: 1024}}
	for request, flag := range map[*pb.SolveRequest]string{
		parse(t, `{"blocks": {"variables": {"count": 2000000000}}}`): limit.VariablesFlag,
		parse(t, `{"example": {"name": "P1", "grid": 5000}}`):        limit.VariablesFlag,
		parse(t, `{"example": {"name": "P1", "grid": 30}}`):          limit.RowsFlag,
		parse(t, `{"example": {"name": "P1", "grid": 10}}`):          limit.FactorFlag,
		parse(t, `{"callbacks": {"variables": {"count": 900000}}}`):  limit.EntriesFlag,
		file(zeros.Bytes()):      limit.UploadFlag,
		file([]byte(hugeHeader)): limit.VariablesFlag,
		parse(t, `{"formulas": {"variables": [{"name": "x"}], "minimize": "`+strings.Repeat("sin(", 30)+"x"+strings.Repeat(")", 30)+`"}}`): limit.DepthFlag,
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := solve(e, request)
		runtime.ReadMemStats(&after)
		if status.Code(err) != codes.ResourceExhausted || !strings.HasSuffix(err.Error(), "(--"+flag+")") {
			t.Errorf("got %v; want RESOURCE_EXHAUSTED for --%s", err, flag)
		}
		if spent := after.TotalAlloc - before.TotalAlloc; spent > 8<<20 {
			t.Errorf("the refusal for --%s allocated %d bytes", flag, spent)
		}
	}
}

func TestTheLimitOnSolveTimeGivesTheBestPoint(t *testing.T) {
	request := parse(t, `{"example": {"name": "P1", "grid": 10}, "options": {"max_cpu_time": 1e20}}`)
	_, result, err := solve(Engine{Limits: limit.Limits{SolveTime: time.Nanosecond}}, request)
	if err != nil || result.Status != pb.Status_STATUS_TIME_LIMIT || !strings.Contains(result.Message, "--max-solve-time") || len(result.X) == 0 {
		t.Errorf("got %v, %v", result.GetMessage(), err)
	}
}

func TestAPanicFailsOnlyItsSolve(t *testing.T) {
	e := Engine{Evaluate: func(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error) { panic("a bug") }}
	if _, _, err := solve(e, parse(t, `{"callbacks": {"variables": {"count": 1}}}`)); status.Code(err) != codes.Internal {
		t.Errorf("got %v; want INTERNAL", err)
	}
}

var fuzzLimits = limit.Limits{UploadBytes: 1 << 20, Variables: 200, Rows: 200, Entries: 5000, Depth: 50, FactorBytes: 1 << 24, SolveTime: 20 * time.Millisecond}

func TestLongExpressionsAreReservedBeforeTheyAreRead(t *testing.T) {
	const terms = 10_000
	nl := "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\nO0 0\n" +
		strings.Repeat("o0\no41\nv0\n", terms) + "n0\nb\n3\nG0 1\n0 0\n"
	for _, request := range []*pb.SolveRequest{
		{Problem: &pb.SolveRequest_File{File: &pb.File{Content: []byte(nl)}}},
		parse(t, `{"formulas": {"variables": [{"name": "x"}], "minimize": "`+strings.Repeat("sin(x) + ", terms)+`0"}}`),
	} {
		full := status.Error(codes.ResourceExhausted, "no memory")
		e := Engine{Reserve: func(_ context.Context, bytes int64) error {
			if bytes > 50*terms {
				return full
			}
			return nil
		}}
		if err := e.Check(t.Context(), request); !errors.Is(err, full) {
			t.Errorf("%T: got %v", request.Problem, err)
		}
	}
}

func TestWhatOutgrowsItsTextIsReserved(t *testing.T) {
	const budget = 1 << 20
	var sums []string
	for first := 0; first < 3000; first += 60 { // too short to be hidden
		var terms []string
		for j := range 60 {
			terms = append(terms, fmt.Sprint("x", first+j))
		}
		sums = append(sums, "("+strings.Join(terms, "+")+")^2")
	}
	for _, objective := range []string{strings.Join(sums, "+"), strings.Repeat("(", 5000) + "x0" + strings.Repeat(")", 5000)} {
		request := nearestInBall(3000)
		f := request.GetFormulas()
		f.Objective, f.Constraints = &pb.Formulas_Minimize{Minimize: objective}, nil
		full, held := errors.New("no memory"), int64(0)
		e := Engine{Reserve: func(_ context.Context, bytes int64) error {
			if held += bytes; held > budget {
				return full
			}
			return nil
		}}
		if _, err := e.load(t.Context(), request); !errors.Is(err, full) || errors.As(err, new(*wire.FieldError)) {
			t.Errorf("%.20s…: loading ends with %v, having reserved %d bytes", objective, err, held)
		}
	}
}

func TestAPackedFileAndAnMPSFileAreReservedBeforeTheyAreRead(t *testing.T) {
	const budget = 1 << 20
	var packed bytes.Buffer
	archive := gzip.NewWriter(&packed)
	_, _ = archive.Write(bytes.Repeat([]byte("o0\nv0\n"), 8*budget))
	archive.Close()
	for _, content := range [][]byte{packed.Bytes(), bytes.Repeat([]byte("nonsense\n"), budget/100)} {
		full, held := errors.New("no memory"), int64(0)
		e := Engine{Reserve: func(_ context.Context, bytes int64) error {
			if held += bytes; held > budget {
				return full
			}
			return nil
		}}
		_, err := e.loadFile(t.Context(), &pb.File{Content: content})
		if !errors.Is(err, full) || errors.As(err, new(*wire.FieldError)) || held > 4*budget {
			t.Errorf("loading ends with %v, having asked for %d bytes", err, held)
		}
	}
}

func TestHiddenVariablesAndRowsAreReserved(t *testing.T) {
	const terms = 2000
	var held int64
	e := Engine{Reserve: func(_ context.Context, bytes int64) error { held += bytes; return nil }}
	fit := parse(t, `{"formulas": {"variables": [{"name": "x"}], "minimize": "`+strings.Repeat("abs(x-1)+", terms)+`0"}}`)
	if err := e.Check(t.Context(), fit); err != nil || held < workspace(3*terms, 4*terms) {
		t.Errorf("Check = %v, having reserved %d bytes for a variable and two rows a term", err, held)
	}
}

func TestABuiltInLimitNamesNoFlag(t *testing.T) {
	request := parse(t, `{"formulas": {"variables": [{"name": "x"}], "minimize": "`+strings.Repeat("-", 100_001)+`x"}}`)
	if _, _, err := solve(Engine{}, request); status.Code(err) != codes.ResourceExhausted || strings.Contains(err.Error(), "--") {
		t.Errorf("got %v", err)
	}
}

func wantNoPanic(t *testing.T, err error) {
	if fault, ok := errors.AsType[*PanicError](err); ok {
		t.Fatalf("%v\n%s", fault, fault.Stack)
	}
	if status.Code(err) == codes.Unknown {
		t.Fatalf("the error has no code: %v", err)
	}
}

// FuzzSolve checks that any request ends in a result or in an error with a code, and that every event can be sent.
func FuzzSolve(f *testing.F) {
	for _, request := range append(slices.Sorted(maps.Keys(malformed)), hs71, smallQP, circleAndLine) {
		seed, _ := proto.Marshal(parse(f, request))
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		request := new(pb.SolveRequest)
		if proto.Unmarshal(data, request) != nil {
			return
		}
		wantNoPanic(t, Engine{Limits: fuzzLimits, Evaluate: silent}.Solve(t.Context(), request, func(event *pb.SolveResponse) error {
			_, err := proto.Marshal(event)
			return err
		}))
	})
}
