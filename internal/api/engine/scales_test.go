package engine

import (
	"context"
	"reflect"
	"strings"
	"testing"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
)

// withScales returns each way to state a problem of two variables and a row, with these scales.
func withScales(scales string) map[string]string {
	const frame = `"variables": {"count": 2}, "rows": {"lower": [1]}, "scales": `
	return map[string]string{
		"blocks":    `{"blocks": {` + frame + scales + `}}`,
		"callbacks": `{"callbacks": {` + frame + scales + `}}`,
		"formulas":  `{"formulas": {"variables": [{"name": "x"}, {"name": "y"}], "constraints": ["x + y >= 1"], "scales": ` + scales + `}}`,
	}
}

// unanswered takes callbacks, but has no reply.
var unanswered = Engine{Evaluate: func(context.Context, *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
	return nil, context.Canceled
}}

func TestStatedScalesAreUsedUnlessTheOptionsSayOtherwise(t *testing.T) {
	want := interior.Scales{Objective: 10, Variables: []float64{1e-5, 0}, Rows: []float64{3}}
	for kind, text := range withScales(`{"objective": 10, "variables": [1e-5, 0], "rows": [3]}`) {
		for method, scaling := range map[pb.Scaling]interior.Scaling{0: interior.ScalingUser, pb.Scaling_SCALING_NONE: interior.ScalingNone} {
			request := parse(t, text)
			request.Options = &pb.Options{NlpScalingMethod: method}
			p, err := unanswered.prepare(t.Context(), request)
			if err != nil {
				t.Fatal(err)
			}
			if got := p.problem.Describe().Scales; !reflect.DeepEqual(got, want) || p.interior.Scaling != scaling {
				t.Errorf("%s with %v: got %v under %s", kind, method, got, p.interior.Scaling)
			}
		}
	}
}

func TestBadScalesAreNamed(t *testing.T) {
	for scales, want := range map[string]string{
		`{"objective": -1}`:              ".scales.objective: it is -1",
		`{"variables": [1, "Infinity"]}`: ".scales.variables[1]: it is +Inf",
		`{"rows": [1, 1]}`:               ".scales.rows: its length is 2, not 1",
	} {
		for kind, text := range withScales(scales) {
			if err := unanswered.Check(t.Context(), parse(t, text)); err == nil || !strings.Contains(err.Error(), kind+want) {
				t.Errorf("got %v; want %s", err, kind+want)
			}
		}
	}
	request := parse(t, circleAndLine)
	request.GetFormulas().Scales = &pb.Scales{Rows: []float64{1, 2}}
	if err := unanswered.Check(t.Context(), request); err == nil || !strings.Contains(err.Error(), "formulas.scales: the equation solver") {
		t.Errorf("equations: %v", err)
	}
}
