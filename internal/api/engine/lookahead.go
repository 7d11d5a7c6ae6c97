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

	answers *pb.EvaluationReply // the latest to an offer
	first   int                 // the point at which its arrays begin
}

// Foresee implements difference.Foreseer.
func (l *lookahead) Foresee(count int, point func(dst []float64, k int)) {
	*l = lookahead{point: point, count: count, scratch: l.scratch}
}

// find passes the foreseen point x and returns its index, or returns -1. The point before it may have been skipped.
func (l *lookahead) find(x []float64) int {
	l.scratch = slices.Grow(l.scratch[:0], len(x))[:len(x)]
	for k := l.next; k < min(l.next+2, l.count); k++ {
		if l.point(l.scratch, k); slices.Equal(l.scratch, x) {
			l.next = k + 1
			return k
		}
	}
	return -1
}

// answer returns the reply to a request, from an earlier round trip if it can.
func (c *callbacks) answer(ctx context.Context, request *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
	n, m := len(request.X), len(c.description.RowLower)
	k := c.find(request.X)
	if k < 0 || request.Order != pb.Order_ORDER_VALUES {
		return c.ask(ctx, request)
	}
	if at := k - c.first; at < len(c.answers.GetNextObjectives()) {
		return &pb.EvaluationReply{Objective: c.answers.NextObjectives[at], RowValues: c.answers.NextRowValues[at*m:][:m]}, nil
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
	if c.answers, c.first = reply, c.next; answered == 0 {
		c.count = 0 // this client would rather be asked for one point at a time
	}
	return reply, checkLength("reply.next_row_values", len(reply.GetNextRowValues()), answered*m, false)
}
