package interior

import (
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/interior/internal/sensitivity"
)

// Obstacle says why some derivatives of an answer do not exist, or cannot be found.
type Obstacle struct {
	Kind            ObstacleKind
	Message         string // the cause and the fix in a sentence, naming the variables and rows
	Variables, Rows []int  // all that it concerns
}

// ObstacleKind is the cause of an Obstacle. Later versions may add others.
type ObstacleKind string

// The causes.
const (
	// WeaklyActive is a bound that the answer lies on with a multiplier of zero. An input that moves the
	// answer against it has a slope for the objective, and no other.
	WeaklyActive ObstacleKind = "weakly_active"
	// DependentRows are active rows, with any active bounds, whose gradients are linearly dependent.
	DependentRows ObstacleKind = "dependent_rows"
	// SingularHessian is a direction that keeps the active constraints, along which the Lagrangian does not curve up.
	SingularHessian ObstacleKind = "singular_hessian"
	// NotSmooth is a model that lacks a derivative at the answer, or is solved in a restated form.
	NotSmooth ObstacleKind = "not_smooth"
	// NoHessian is a model that supplies none. If as many constraints are active as there are variables, only the duals need it.
	NoHessian ObstacleKind = "no_hessian"
	// Unsettled is an answer that is too rough to tell which bounds are active.
	Unsettled ObstacleKind = "unsettled"
)

var obstacleKinds = [...]ObstacleKind{
	sensitivity.WeaklyActive: WeaklyActive, sensitivity.DependentRows: DependentRows, sensitivity.SingularHessian: SingularHessian,
	sensitivity.Undefined: NotSmooth, sensitivity.NoHessian: NoHessian, sensitivity.Unsettled: Unsettled,
}

// note merges an obstacle, unless it is nil, with any of its kind. Message holds the operation that is undefined, until it is explained.
func (s *Sensitivity) note(found *sensitivity.Obstacle) {
	if found == nil {
		return
	}
	kind := obstacleKinds[found.Kind]
	k := slices.IndexFunc(s.Obstacles, func(o Obstacle) bool { return o.Kind == kind })
	if k < 0 {
		k, s.Obstacles = len(s.Obstacles), append(s.Obstacles, Obstacle{Kind: kind, Message: found.Operation})
	}
	union := func(a, b []int) []int { return slices.Compact(slices.Sorted(slices.Values(append(a, b...)))) }
	o := &s.Obstacles[k]
	o.Variables, o.Rows = union(o.Variables, found.Variables), union(o.Rows, found.Rows)
}

func (s *Session) explained(found Sensitivity) Sensitivity {
	for k, o := range found.Obstacles {
		found.Obstacles[k].Message = s.explain(o)
	}
	return found
}

func (s *Session) explain(o Obstacle) string {
	c := s.catalogue()
	variables, rows := c.variables.list(o.Variables), c.rows.list(o.Rows)
	switch _, isRestated := s.problem.(restated); {
	case o.Kind == WeaklyActive:
		return "a bound of " + joinGiven(variables, " and of ", rows) + " is active with a multiplier of zero, so the answer has a corner here; " +
			"move the input a little either way for the slopes on that side"
	case o.Kind == DependentRows:
		return "the gradients of " + joinGiven(rows, " and of the bounds of ", variables) + " are active and dependent, so the duals are not unique; remove what is redundant"
	case o.Kind == SingularHessian && variables != "":
		return "the reduced Hessian is singular along " + variables + ", so their answer is not unique or moves infinitely fast; add a small quadratic term, or fix a variable"
	case o.Kind == SingularHessian:
		return "the reduced Hessian is not positive definite once the bounds without a multiplier are let go; add a small quadratic term, or fix a variable"
	case o.Kind == NoHessian:
		return "they need second derivatives; supply the Hessian, and do not ask for hessian=lbfgs"
	case o.Kind == Unsettled:
		return "no set of active bounds was found that fits the answer; solve to a smaller tol"
	case isRestated:
		return "the model has abs, min, max or complementarity, and is solved in another form; state it with smooth rows and extra variables"
	case s.description.Supplies == Values && o.Message == "":
		return "finite differences do not move a fixed variable; supply gradients"
	case o.Message != "":
		return "the model has no derivatives at the answer (" + o.Message + "); keep the bounds clear of such points"
	}
	return "the model has no derivative by an input at its present value; leave that input out"
}

func joinGiven(first, between, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + between + second
}

// list names the first few items.
func (x *index) list(items []int) string {
	const most = 5
	var labels []string
	for _, k := range items[:min(len(items), most)] {
		labels = append(labels, fmt.Sprintf("%.40s", x.label(k)))
	}
	switch text := strings.Join(labels, ", "); {
	case len(items) == 0:
		return ""
	case len(items) == 1:
		return x.kind + " " + text
	case len(items) <= most:
		return x.kind + "s " + text
	default:
		return fmt.Sprintf("%ss %s and %d more", x.kind, text, len(items)-most)
	}
}
