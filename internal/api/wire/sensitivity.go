package wire

import (
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
)

// mostBlamed keeps an Obstacle, which is not cut into parts, far under the size of a message.
const mostBlamed = 10_000

// FromSensitivity returns the message for s. It empties s.Slopes as it goes, so that they are not held twice.
func FromSensitivity(s interior.Sensitivity) *pb.Sensitivity {
	m := &pb.Sensitivity{Inputs: Texts(s.Inputs), Gradient: s.Gradient}
	stack := func(dst *[]float64, part func(*interior.Outputs) *[]float64) {
		for k := range s.Slopes {
			slopes := part(&s.Slopes[k])
			*dst, *slopes = append(slices.Grow(*dst, len(*slopes)*(len(s.Slopes)-k)), *slopes...), nil
		}
	}
	for _, slopes := range s.Slopes {
		m.Objective = append(m.Objective, slopes.Objective)
	}
	stack(&m.X, func(o *interior.Outputs) *[]float64 { return &o.X })
	stack(&m.RowDuals, func(o *interior.Outputs) *[]float64 { return &o.Duals.Row })
	stack(&m.LowerDuals, func(o *interior.Outputs) *[]float64 { return &o.Duals.Lower })
	stack(&m.UpperDuals, func(o *interior.Outputs) *[]float64 { return &o.Duals.Upper })
	for _, o := range s.Obstacles {
		m.Obstacles = append(m.Obstacles, &pb.Obstacle{
			Kind: Enum[pb.ObstacleKind](o.Kind), Message: Text(o.Message), Variables: indices[int32](o.Variables), Rows: indices[int32](o.Rows),
		})
	}
	return m
}

// ToSensitivity is the inverse of FromSensitivity. It shares the arrays of m.
func ToSensitivity(m *pb.Sensitivity) interior.Sensitivity {
	s := interior.Sensitivity{Inputs: m.GetInputs(), Gradient: m.GetGradient()}
	for k, objective := range m.GetObjective() {
		part := func(all []float64) []float64 {
			size := len(all) / len(m.Objective)
			return all[k*size : (k+1)*size : (k+1)*size]
		}
		s.Slopes = append(s.Slopes, interior.Outputs{
			Objective: objective, X: part(m.X), Duals: interior.Duals{Row: part(m.RowDuals), Lower: part(m.LowerDuals), Upper: part(m.UpperDuals)},
		})
	}
	for _, o := range m.GetObstacles() {
		s.Obstacles = append(s.Obstacles, interior.Obstacle{
			Kind: interior.ObstacleKind(Word(o.Kind)), Message: o.Message, Variables: indices[int](o.Variables), Rows: indices[int](o.Rows),
		})
	}
	return s
}

func indices[To, From int | int32](from []From) (to []To) {
	for _, k := range from[:min(len(from), mostBlamed)] {
		to = append(to, To(k))
	}
	return to
}

// Shallow returns a copy of m that shares its arrays and its messages.
func Shallow[M proto.Message](m M) M {
	twin := m.ProtoReflect().New()
	m.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		twin.Set(field, value)
		return true
	})
	return twin.Interface().(M)
}
