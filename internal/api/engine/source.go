package engine

import (
	"cmp"
	"context"
	"runtime"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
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
	advance        int64      // or so much of it, before it was read
}

func (e Engine) load(ctx context.Context, request *pb.SolveRequest) (source, error) {
	e.hessian = hessianFor(request.GetOptions())
	cores := runtime.GOMAXPROCS(0)
	e.Threads = min(cores, cmp.Or(e.Threads, cores), cmp.Or(int(request.GetOptions().GetThreads()), cores))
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

func hessianFor(options *pb.Options) model.HessianForm {
	if options.GetHessian() == pb.Hessian_HESSIAN_LBFGS || options.GetAlgorithm() == pb.Algorithm_ALGORITHM_NEWTON {
		return model.HessianNone
	}
	return model.HessianBordered
}

func (e Engine) modelLimits() model.Limits {
	l := e.Limits
	return model.Limits{Variables: l.Variables, Rows: l.Rows, Entries: l.Entries, Depth: l.Depth, Hessian: e.hessian}
}

func (e Engine) loadExample(ctx context.Context, x *pb.Example) (source, error) {
	example, rename := model.Example{Name: x.GetName(), Grid: int(x.GetGrid()), DirectStart: x.GetDirectStart()}, renamer("example.", nil)
	size, err := example.Size()
	if err != nil {
		return source{}, modelFault(err, "example", rename)
	}
	if err := e.admit(ctx, size.Variables, size.Rows, 2*size.Entries); err != nil {
		return source{}, err
	}
	problem, err := example.Problem(ctx, e.modelLimits())
	return source{problem: problem, reserved: true}, modelFault(err, "example", rename)
}
