package engine

import (
	"cmp"
	"context"
	"strings"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/wire"
	"github.com/saddle/saddle/model"
)

// source is a problem, with what the way it was stated implies.
type source struct {
	problem        interior.Problem
	warnings       []string
	equations      bool       // it was stated as F(x) = 0
	maybeEquations bool       // its format cannot say so
	callbacks      *callbacks // set if it lives in the client
	reserved       bool       // its workspace has been reserved
}

func (e Engine) load(ctx context.Context, request *pb.SolveRequest) (source, error) {
	switch problem := request.GetProblem().(type) {
	case *pb.SolveRequest_Example:
		return e.loadExample(ctx, problem.Example)
	case *pb.SolveRequest_Blocks:
		return e.loadBlocks(ctx, problem.Blocks)
	case *pb.SolveRequest_Formulas:
		return e.loadFormulas(ctx, problem.Formulas)
	case *pb.SolveRequest_File:
		return e.loadFile(ctx, problem.File)
	case *pb.SolveRequest_Callbacks:
		return e.loadCallbacks(ctx, problem.Callbacks)
	default:
		return source{}, wire.Invalid("problem", "none is given; set one of example, blocks, formulas, file, callbacks")
	}
}

func (e Engine) modelLimits() model.Limits {
	l := e.Limits
	return model.Limits{Variables: l.Variables, Rows: l.Rows, Entries: l.Nonzeros, Depth: l.Depth}
}

func (e Engine) loadExample(ctx context.Context, x *pb.Example) (source, error) {
	example, rename := model.Example{Name: x.GetName(), Grid: int(x.GetGrid()), DirectStart: x.GetDirectStart()}, renamer("example.", nil)
	size, err := example.Size()
	if err != nil {
		return source{}, modelFault(err, "example", rename)
	}
	if err := e.admit(size.Variables, size.Rows, 2*size.Entries); err != nil {
		return source{}, err
	}
	problem, err := example.Problem(ctx, e.modelLimits())
	return source{problem: problem, reserved: true}, modelFault(err, "example", rename)
}

// frameFields maps the fields of model.Blocks to those of Blocks and Callbacks.
var frameFields = map[string]string{
	"start": "variables.start", "lower": "variables.lower", "upper": "variables.upper", "names": "variables.names",
	"row_lower": "rows.lower", "row_upper": "rows.upper", "row_names": "rows.names",
}

// frame returns a program of zeros with these variables and rows.
func frame(v *pb.Variables, r *pb.Rows) *model.Blocks {
	return &model.Blocks{
		Variables: cmp.Or(int(v.GetCount()), len(v.GetStart()), len(v.GetLower()), len(v.GetUpper()), len(v.GetNames())),
		Rows:      cmp.Or(len(r.GetLower()), len(r.GetUpper()), len(r.GetNames())),
		Start:     v.GetStart(), Lower: v.GetLower(), Upper: v.GetUpper(), Names: v.GetNames(),
		RowLower: r.GetLower(), RowUpper: r.GetUpper(), RowNames: r.GetNames(),
	}
}

func (e Engine) loadBlocks(ctx context.Context, b *pb.Blocks) (src source, err error) {
	q := frame(b.GetVariables(), b.GetRows())
	q.Variables = cmp.Or(q.Variables, len(b.GetGradient()))
	q.Maximize, q.Gradient, q.Constant = b.GetMaximize(), b.GetGradient(), b.GetConstant()
	n := q.Variables
	if q.Hessian, err = block("blocks.hessian", b.GetHessian(), n, n); err != nil {
		return src, err
	}
	if q.Jacobian, err = block("blocks.jacobian", b.GetJacobian(), q.Rows, n); err != nil {
		return src, err
	}
	entries := q.Hessian.Len() + q.Jacobian.Len()
	for k, row := range b.GetQuadraticRows() {
		hessian, err := block(wire.At("blocks.quadratic_rows", k)+".hessian", row.GetHessian(), n, n)
		if err != nil {
			return src, err
		}
		q.QuadraticRows = append(q.QuadraticRows, model.QuadraticRow{Row: int(row.GetRow()), Hessian: hessian})
		entries += 2 * hessian.Len()
	}
	if err := e.admit(n, q.Rows, entries); err != nil {
		return src, err
	}
	problem, err := q.Problem(ctx, e.modelLimits())
	return source{problem: problem, reserved: true}, modelFault(err, "blocks", renamer("blocks.", frameFields))
}

func (e Engine) loadFormulas(ctx context.Context, f *pb.Formulas) (source, error) {
	rows, rowsField := f.GetConstraints(), "constraints"
	equations := len(f.GetEquations()) > 0
	if equations {
		if err := checkEquations(f); err != nil {
			return source{}, err
		}
		rows, rowsField = f.GetEquations(), "equations"
	}
	if err := checkLength("formulas.row_names", len(f.GetRowNames()), len(rows), true); err != nil {
		return source{}, err
	}
	m, objectiveField := model.Formulas{Objective: f.GetMinimize()}, "minimize"
	if _, ok := f.GetObjective().(*pb.Formulas_Maximize); ok {
		m.Objective, m.Maximize, objectiveField = f.GetMaximize(), true, "maximize"
	}
	for _, v := range f.GetVariables() {
		v = cmp.Or(v, new(pb.Variable))
		m.Variables = append(m.Variables, model.Variable{Name: v.Name, Start: v.Start, Lower: v.Lower, Upper: v.Upper})
	}
	for i, formula := range rows {
		if equations && !strings.Contains(formula, "=") {
			formula += " = 0"
		}
		m.Constraints = append(m.Constraints, model.Constraint{Formula: formula})
		if names := f.GetRowNames(); len(names) > 0 {
			m.Constraints[i].Name = names[i]
		}
	}
	problem, err := m.Problem(ctx, e.modelLimits())
	if err != nil {
		return source{}, modelFault(err, "formulas", formulasField(objectiveField, rowsField))
	}
	if equations {
		if _, err := model.Equations(problem); err != nil {
			return source{}, &wire.FieldError{Field: "formulas.equations", Err: err}
		}
	}
	return source{problem: problem, equations: equations}, nil
}

func checkEquations(f *pb.Formulas) error {
	if f.GetObjective() != nil || len(f.GetConstraints()) > 0 {
		return wire.Invalid("formulas.equations", "they cannot come with an objective or constraints; list them among the constraints")
	}
	return nil
}

// formulasField maps the fields of model.Formulas to those of the request.
func formulasField(objective, rows string) func(string) string {
	return func(path string) string {
		names := map[string]string{"objective": objective, "constraints": rows}
		if row, ok := strings.CutSuffix(path, ".name"); ok && strings.HasPrefix(path, "constraints") {
			path, names["constraints"] = row, "row_names"
		}
		return renamer("formulas.", names)(strings.TrimSuffix(path, ".formula"))
	}
}
