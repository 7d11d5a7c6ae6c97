package engine

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/model"
)

var errNoAnswer = status.Error(codes.FailedPrecondition, "there is no answer to differentiate; ask for sensitivities after a solve that was optimal")

// varying lists the parameters of formulas that are to be no constants. An empty list is all.
type varying struct{ names []string }

func (v *varying) check(declared []model.Parameter) error {
	if v == nil {
		return nil
	}
	unseen := make(map[string]bool, len(declared))
	for _, p := range declared {
		unseen[p.Name] = true
	}
	for k, name := range v.names {
		if !unseen[name] {
			return wire.Invalid(wire.At("open.varying", k), "%.40q is not one of the parameters, or is named twice", name)
		}
		unseen[name] = false
	}
	return nil
}

// varyingIn returns the parameters that a request wants derivatives by, or nil.
func varyingIn(request *pb.SolveRequest) *varying {
	inputs := map[string]bool{}
	for _, input := range request.GetSensitivity().GetInputs() {
		stem, _, _ := strings.Cut(input, "[")
		inputs[stem] = true
	}
	v := new(varying)
	for _, p := range request.GetFormulas().GetParameters() {
		if inputs[p.GetName()] {
			v.names, inputs[p.GetName()] = append(v.names, p.GetName()), false
		}
	}
	if v.names == nil {
		return nil
	}
	return v
}

// expect checks what a single solve is to differentiate, before its work.
func (p *plan) expect(request *pb.SensitivityRequest) error {
	if p.wanted = request; request == nil {
		return nil
	}
	if err := p.open(); err != nil {
		return err
	}
	if err := p.session.CheckInputs(request.GetInputs()...); err != nil {
		return sessionFault("sensitivity.", err)
	}
	return nil
}

// attach gives an optimal result the derivatives that its request wanted, unless time runs out first.
func (p *plan) attach(ctx context.Context, result *pb.Result) (err error) {
	if p.wanted == nil || result.Status != pb.Status_STATUS_OPTIMAL {
		return nil
	}
	if result.Sensitivity, err = p.differentiate(ctx, p.wanted); interrupted(ctx, err) {
		result.Message += "; it was stopped before its sensitivities were found"
		return nil
	}
	return err
}

func (p *plan) differentiate(ctx context.Context, request *pb.SensitivityRequest) (*pb.Sensitivity, error) {
	began := time.Now()
	found, err := p.sensitivity(ctx, request)
	switch {
	case interrupted(ctx, err):
		return nil, err
	case errors.Is(err, interior.ErrNoAnswer):
		return nil, errNoAnswer
	case err != nil:
		return nil, sessionFault("sensitivity.", err)
	}
	if p.system != nil { // equations have no duals, which are all that a Hessian is needed for
		for k := range found.Slopes {
			found.Slopes[k].Duals = interior.Duals{}
		}
		found.Obstacles = slices.DeleteFunc(found.Obstacles, func(o interior.Obstacle) bool { return o.Kind == interior.NoHessian })
	}
	m := wire.FromSensitivity(found)
	m.ElapsedSeconds = time.Since(began).Seconds()
	return m, nil
}

func (p *plan) sensitivity(ctx context.Context, request *pb.SensitivityRequest) (none interior.Sensitivity, err error) {
	w := request.GetWeights()
	if p.system != nil && len(w.GetRowDuals())+len(w.GetLowerDuals())+len(w.GetUpperDuals()) > 0 {
		return none, wire.Invalid("sensitivity.weights", "equations have no duals; give weights to x alone")
	}
	if p.root != nil { // Algorithm 3.1 has the means, once it has confirmed the root
		if err := p.session.Update(ctx, interior.Change{Start: p.root, Cold: true}); err != nil {
			return none, err
		}
		if _, err := p.session.Solve(ctx, interior.Observer{}); err != nil || ctx.Err() != nil {
			return none, errors.Join(err, ctx.Err())
		}
		p.root = nil
	}
	if w == nil {
		return p.session.Sensitivity(ctx, request.GetInputs()...)
	}
	return p.session.Adjoint(ctx, interior.Outputs{Objective: w.Objective, X: w.X, Duals: wire.ToDuals(w)}, request.GetInputs()...)
}
