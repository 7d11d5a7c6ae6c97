package engine

import (
	"context"
	"errors"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
)

func interiorSolve(context.Context, interior.Problem, interior.Options, interior.Observer) (interior.Result, error) {
	return interior.Result{}, errors.ErrUnsupported
}

func examples() []*pb.ExampleInfo { return nil }

func (e Engine) loadExample(*pb.Example) (source, error) { return source{}, errors.ErrUnsupported }

func (e Engine) loadNL(*pb.File, []byte) (source, error) { return source{}, errors.ErrUnsupported }

// SolveKKT is Solve for one saddle-point system.
func (e Engine) SolveKKT(context.Context, *pb.SolveKktRequest, func(*pb.SolveKktResponse) error) error {
	return errors.ErrUnsupported
}

type problemError struct{ Field, Reason string }

func (e *problemError) Error() string { return e.Field + ": " + e.Reason }
