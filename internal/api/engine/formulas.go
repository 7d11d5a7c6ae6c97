package engine

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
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
		m.Variables = append(m.Variables, toVariable(cmp.Or(v, new(pb.Variable))))
	}
	for k, p := range f.GetParameters() {
		if hasValue := p != nil && p.Value != nil; hasValue == (len(p.GetValues()) > 0) {
			return source{}, wire.Invalid(fmt.Sprintf("formulas.parameters[%d]", k), "give %.40q either a value or a list of values", p.GetName())
		}
		m.Parameters = append(m.Parameters, model.Parameter{Name: p.GetName(), Value: p.GetValue(), Values: p.GetValues()})
	}
	if err := e.varying.check(m.Parameters); err != nil {
		return source{}, err
	}
	advance := expressionSpace(proto.Size(f))
	if err := e.reserve(ctx, advance); err != nil {
		return source{}, err
	}
	problem, err := e.compileFormulas(ctx, &m, e.limitsWithin(ctx, &advance))
	if err != nil {
		return source{}, modelFault(err, "formulas", func(path string) string {
			return renamer("formulas.", map[string]string{"objective": objectiveField})(strings.TrimSuffix(path, ".formula"))
		})
	}
	return source{problem: problem, warnings: m.Warnings(), equations: equations, advance: advance}, nil
}

func (e Engine) compileFormulas(ctx context.Context, f *model.Formulas, limits model.Limits) (interior.Problem, error) {
	if e.varying == nil {
		return f.Problem(ctx, limits)
	}
	return f.Parametric(ctx, limits, e.varying.names...)
}

func toVariable(v *pb.Variable) model.Variable {
	variable := model.Variable{Name: v.Name, Start: v.Start, Lower: v.Lower, Upper: v.Upper, Size: int(v.Size)}
	if len(v.Starts)+len(v.Lowers)+len(v.Uppers) > 0 {
		variable.Elements = &model.Elements{Starts: v.Starts, Lowers: v.Lowers, Uppers: v.Uppers}
	}
	return variable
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
