package engine

import (
	"cmp"
	"context"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/model"
)

func (e Engine) loadFormulas(ctx context.Context, f *pb.Formulas) (source, error) {
	names, equations := f.GetRowNames(), len(f.GetEquations()) > 0
	if err := checkLength("formulas.row_names", len(names), len(f.GetConstraints())+len(f.GetEquations()), true); err != nil {
		return source{}, err
	}
	m := model.Formulas{Objective: f.GetMinimize(), Constraints: named(f.GetConstraints(), names), Equations: named(f.GetEquations(), names)}
	m.Scales = wire.ToScales(f.GetScales())
	objectiveField := "minimize"
	if _, ok := f.GetObjective().(*pb.Formulas_Maximize); ok {
		m.Objective, m.Maximize, objectiveField = f.GetMaximize(), true, "maximize"
	}
	for _, v := range f.GetVariables() {
		v = cmp.Or(v, new(pb.Variable))
		m.Variables = append(m.Variables, model.Variable{Name: v.Name, Start: v.Start, Lower: v.Lower, Upper: v.Upper})
	}
	advance := expressionSpace(proto.Size(f))
	if err := e.reserve(advance); err != nil {
		return source{}, err
	}
	problem, err := m.Problem(ctx, e.limitsWithin(&advance))
	if err != nil {
		return source{}, modelFault(err, "formulas", func(path string) string {
			return renamer("formulas.", map[string]string{"objective": objectiveField})(strings.TrimSuffix(path, ".formula"))
		})
	}
	return source{problem: problem, warnings: m.Warnings(), equations: equations, advance: advance}, nil
}

func named(formulas, names []string) []model.Constraint {
	rows := make([]model.Constraint, len(formulas))
	for i, formula := range formulas {
		if rows[i].Formula = formula; len(names) > 0 {
			rows[i].Name = names[i]
		}
	}
	return rows
}
