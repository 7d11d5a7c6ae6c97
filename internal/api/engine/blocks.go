package engine

import (
	"cmp"
	"context"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/model"
)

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
	q.Scales = wire.ToScales(b.GetScales())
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
	if err := e.admit(ctx, n, q.Rows, entries); err != nil {
		return src, err
	}
	problem, err := q.Problem(ctx, e.modelLimits())
	return source{problem: problem, reserved: true}, modelFault(err, "blocks", renamer("blocks.", frameFields))
}
