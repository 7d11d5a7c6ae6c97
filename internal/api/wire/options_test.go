package wire

import (
	"errors"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/newton"
)

// contractComments returns the comment of each field of options.proto, on one line.
func contractComments(t *testing.T) map[string]string {
	source, err := os.ReadFile("../../../proto/saddle/v1/options.proto")
	if err != nil {
		t.Fatal(err)
	}
	comments := map[string]string{}
	for _, m := range regexp.MustCompile(`((?:  //.*\r?\n)+)  (?:optional )?\w+ (\w+) = \d+;`).FindAllStringSubmatch(string(source), -1) {
		comments[m[2]] = strings.Join(strings.Fields(strings.ReplaceAll(m[1], "//", "")), " ")
	}
	return comments
}

func TestTheContractAndTheSolversDeclareTheSameOptions(t *testing.T) {
	comments, fields := contractComments(t), new(pb.Options).ProtoReflect().Descriptor().Fields()
	if fields.Len() != len(Declared()) {
		t.Errorf("Options has %d fields, but %d options are declared", fields.Len(), len(Declared()))
	}
	for _, o := range Declared() {
		field := fields.ByName(protoreflect.Name(FieldOf(o.Key)))
		if field == nil {
			t.Errorf("Options has no field for %s", o.Key)
			continue
		}
		comment := comments[string(field.Name())]
		if !strings.Contains(comment+" ", "Unset: "+o.Default+". ") || !strings.Contains(comment, o.Range) {
			t.Errorf("the comment of %s does not give the default %s and the range %s: %s", field.Name(), o.Default, o.Range, comment)
		}
		if field.Enum() == nil {
			continue
		}
		var words []string
		for i := 1; i < field.Enum().Values().Len(); i++ {
			words = append(words, choice(field.Enum(), field.Enum().Values().Get(i).Number()))
		}
		if !slices.Equal(words, o.Choices) {
			t.Errorf("%s is one of %v in the contract, and of %v in Go", o.Key, words, o.Choices)
		}
	}
}

func TestOptionsSurviveTheWire(t *testing.T) {
	want := interior.DefaultOptions()
	want.Mode, want.Inner, want.Memory, want.Tol = newton.Paper, interior.InnerHestenes, 0, 1.0/3
	want.MaxCPUTime, want.ReportIterates, want.MaxIter = 1500*time.Millisecond, true, 1<<31-1
	want.Scaling = interior.ScalingUser
	changed, err := ChangedOptions(want)
	expected := &pb.Options{
		Mode: pb.Mode_MODE_PAPER, InnerSolver: pb.InnerSolver_INNER_SOLVER_HESTENES, Memory: new(int32(0)),
		Tol: new(1.0 / 3), MaxCpuTime: new(1.5), ReportIterates: new(true), MaxIter: new(int32(1<<31 - 1)),
		NlpScalingMethod: pb.Scaling_SCALING_USER_SCALING,
	}
	if err != nil || !proto.Equal(changed, expected) {
		t.Fatalf("ChangedOptions = %v, %v; want %v", changed, err, expected)
	}
	got, err := ToOptions[interior.Options](changed, "it")
	if err != nil || !proto.Equal(FromOptions(&got), FromOptions(&want)) {
		t.Errorf("ToOptions = %+v, %v; want %+v", got, err, want)
	}
}

func TestAStructLiteralMayLeaveOutIpoptsOptions(t *testing.T) {
	literal := interior.DefaultOptions()
	literal.ConstrViolTol, literal.DualInfTol, literal.ComplInfTol, literal.Scaling = 0, 0, 0, ""
	if changed, err := ChangedOptions(literal); err != nil || proto.Size(changed) > 0 {
		t.Errorf("ChangedOptions = %v, %v; want none", changed, err)
	}
}

func TestOptionsAreRefusedNotIgnored(t *testing.T) {
	future := new(pb.Options)
	future.ProtoReflect().SetUnknown([]byte{0xf8, 0x3f, 1})
	for want, options := range map[string]*pb.Options{
		"options.chi: it does not apply to Newton":                                  {Chi: new(1e7)},
		`options.inner_solver: "pcg" is not valid; give one of auto, direct, gmres`: {InnerSolver: pb.InnerSolver_INNER_SOLVER_PCG},
		`options.mode: "7" is not valid`:                                            {Mode: 7},
		`options.memory: "-1" is not valid; give a whole number in [0,1000]`:        {Memory: new(int32(-1))},
		"options: it holds an option that this server does not know":                future,
	} {
		if _, err := ToOptions[newton.Options](options, "Newton"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

func TestSetOptionReadsKeyAndValue(t *testing.T) {
	got := new(pb.Options)
	for key, value := range map[string]string{"inner": "MINRES", "tol": "1d-6", "forcing": "choice1", "algorithm": "newton", "warm_start": "no"} {
		if err := SetOption(got, key, value); err != nil {
			t.Fatal(err)
		}
	}
	want := &pb.Options{
		InnerSolver: pb.InnerSolver_INNER_SOLVER_MINRES, Tol: new(1e-6), Forcing: pb.Forcing_FORCING_CHOICE1,
		Algorithm: pb.Algorithm_ALGORITHM_NEWTON, WarmStart: new(false),
	}
	if !proto.Equal(got, want) {
		t.Errorf("got %v; want %v", got, want)
	}
	err := SetOption(got, "max_itr", "3")
	if !errors.As(err, new(*option.Error)) || !strings.Contains(err.Error(), "did you mean max_iter?") {
		t.Errorf("a misspelt key gives %v", err)
	}
}
