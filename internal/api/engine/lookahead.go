package engine

import (
	"context"
	"encoding/binary"
	"math"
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

	answered map[string]*pb.EvaluationReply // by the bytes of each point that was offered
}

func keyOf(x []float64) string {
	key := make([]byte, 0, 8*len(x))
	for _, value := range x {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(value))
	}
	return string(key)
}

// Foresee implements difference.Foreseer.
func (l *lookahead) Foresee(count int, point func(dst []float64, k int)) {
	if l.point, l.next, l.count = point, 0, count; point == nil {
		l.answered = nil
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

// offer returns those of the next few points that have no answer yet, end to end, and makes room for their answers.
func (l *lookahead) offer(most int) (points []float64) {
	if l.answered == nil || len(l.answered) >= most {
		l.answered = map[string]*pb.EvaluationReply{}
	}
	for k := l.next; k < min(l.next+most, l.count); k++ {
		if l.point(l.scratch, k); l.answered[keyOf(l.scratch)] == nil {
			points = append(points, l.scratch...)
		}
	}
	return points
}

// answer returns the reply to a request, from an earlier round trip if it can.
func (c *callbacks) answer(ctx context.Context, request *pb.EvaluationRequest) (*pb.EvaluationReply, error) {
	n, m := len(request.X), len(c.description.RowLower)
	if !c.pass(request.X) || request.Order != pb.Order_ORDER_VALUES {
		return c.ask(ctx, request)
	}
	if reply := c.answered[keyOf(request.X)]; reply != nil {
		return reply, nil
	}
	request.NextX = c.offer(lookaheadValues / max(n, m))
	offered := len(request.NextX) / n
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
	for k, objective := range reply.GetNextObjectives() {
		c.answered[keyOf(request.NextX[k*n:][:n])] = &pb.EvaluationReply{Objective: objective, RowValues: reply.NextRowValues[k*m:][:m]}
	}
	if answered == 0 && offered > 0 {
		c.count = 0 // this client would rather be asked for one point at a time
	}
	return reply, nil
}
