package engine

import (
	"context"
	"slices"

	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// lookaheadValues caps the numbers that ride along with a request, or with its reply. It is half a megabyte.
const lookaheadValues = 1 << 16

// lookahead saves the round trips of finite differences, by offering a client the points that will come next.
type lookahead struct {
	point       func(dst []float64, k int)
	next, count int // the points from next up to count are still to come
	scratch     []float64

	answered answers // to the latest offer, and not yet used
}

// answers holds the values at some points, each end to end.
type answers struct{ points, objectives, rowValues []float64 }

// take returns the reply at x and drops it, if that is the first point or the second.
func (a *answers) take(x []float64, rows int) *pb.EvaluationReply {
	for k := range min(2, len(a.objectives)) {
		if slices.Equal(a.points[k*len(x):][:len(x)], x) {
			reply := &pb.EvaluationReply{Objective: a.objectives[k], RowValues: a.rowValues[k*rows:][:rows]}
			*a = answers{a.points[(k+1)*len(x):], a.objectives[k+1:], a.rowValues[(k+1)*rows:]}
			return reply
		}
	}
	return nil
}

// Foresee implements difference.Foreseer.
func (l *lookahead) Foresee(count int, point func(dst []float64, k int)) {
	if l.point, l.next, l.count = point, 0, count; point == nil {
		l.answered = answers{}
	}
}

// pass moves beyond the foreseen point x, and reports whether it is one. The point before it may have been skipped.
func (l *lookahead) pass(x []float64) bool {
	l.scratch = slices.Grow(l.scratch[:0], len(x))[:len(x)]
	for k := l.next; k < min(l.next+2, l.count); k++ {
		if l.point(l.scratch, k); slices.Equal(l.scratch, x) {
			l.next = k + 1
			return true
		}
	}
	return false
}

// answer returns the reply to a request, from an earlier round trip if it can.
func (c *callbacks) answer(ctx context.Context, request *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
	n, m := len(request.X), len(c.description.RowLower)
	if !c.pass(request.X) || request.Order != pb.Order_ORDER_VALUES {
		return c.ask(ctx, request)
	}
	if reply := c.answered.take(request.X, m); reply != nil {
		return reply, nil
	}
	offered := min(c.count-c.next, lookaheadValues/max(n, m))
	request.NextX = make([]float64, offered*n)
	for i := range offered {
		c.point(request.NextX[i*n:][:n], c.next+i)
	}
	reply, err := c.ask(ctx, request)
	if err != nil || reply.GetFailure() != nil {
		return reply, err
	}
	answered := len(reply.GetNextObjectives())
	if answered > offered {
		return nil, wire.Invalid("reply.next_objectives", "it has %d values, but next_x has %d points", answered, offered)
	}
	if err := checkLength("reply.next_row_values", len(reply.GetNextRowValues()), answered*m, false); err != nil {
		return nil, err
	}
	if c.answered = (answers{request.NextX, reply.GetNextObjectives(), reply.GetNextRowValues()}); answered == 0 {
		c.count = 0 // this client would rather be asked for one point at a time
	}
	return reply, nil
}
