package pivoting

import (
	"errors"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/saddle/saddle/sparse/internal/kernel"
	"github.com/saddle/saddle/sparse/internal/symbolic"
)

// ErrTooManyDelays ends a factorisation that has outgrown its budget.
var ErrTooManyDelays = errors.New("delayed pivots have made the factorisation many times larger than planned; " +
	"lower the pivot threshold, regularise the diagonal, or pair each constraint with a variable")

// budget bounds what delays may cost. Each one enlarges a front, which makes more of them likely.
type budget struct{ entries, work allowance }

type allowance struct {
	limit int64
	spent atomic.Int64
}

func (a *allowance) spend(amount int64) bool { return a.spent.Add(amount) <= a.limit }

// newBudget allows a multiple of the plan, and on top of it what takes a second or two.
func newBudget(p *symbolic.Plan) budget {
	const entriesFactor, spareEntries, workFactor, spareWork = 8, 3e7, 20, 3e10
	var entries, work float64
	for i := range p.Len() {
		width, order := int(p.Fronts[i].Width), int(p.Fronts[i].Width+p.Fronts[i].Rows)
		entries += float64(lowerLen(width, order))
		work += float64(frontWork(width, order))
	}
	return budget{
		entries: allowance{limit: int64(entriesFactor*entries + spareEntries)},
		work:    allowance{limit: int64(min(workFactor*work+spareWork, 1<<62))},
	}
}

// admits reports whether one front could fit the budget by itself, so that a hopeless one is never built.
func (b *budget) admits(candidates, order int) bool {
	return int64(lowerLen(candidates, order)) <= b.entries.limit && frontWork(candidates, order) <= b.work.limit
}

// spend charges a finished front, and reports whether the budget still holds.
func (b *budget) spend(pivots, order int) bool {
	return b.entries.spend(int64(lowerLen(pivots, order))) && b.work.spend(frontWork(pivots, order))
}

func (b *budget) reset() {
	b.entries.spent.Store(0)
	b.work.spent.Store(0)
}

// frontWork estimates, in floating-point operations, the time that a front takes.
func frontWork(pivots, order int) int64 {
	const assembly = 40 // moving an entry is this much slower than an operation of the kernel
	return frontFlops(pivots, order) + assembly*int64(order)*int64(order)
}

func frontFlops(pivots, order int) int64 {
	p, rest := int64(pivots), int64(order-pivots)
	return p * (p*p/3 + p*rest + rest*rest)
}

// lowerLen is the size of a front's part of L, in whole bands.
func lowerLen(pivots, order int) int {
	whole := pivots / kernel.Lanes
	return kernel.Triangle().Start(whole) + (kernel.Bands(order)-whole)*pivots*kernel.Lanes
}

// memory counts the bytes that a factor holds, and asks leave for more.
type memory struct {
	lock          sync.Mutex
	held, granted int64
	reserve       func(more int64) error
}

func (m *memory) take(bytes int64) error {
	m.lock.Lock()
	defer m.lock.Unlock()
	if total := m.held + bytes; total > m.granted && m.reserve != nil {
		total += total / 16 // so that small fronts do not each ask
		if err := m.reserve(total - m.granted); err != nil {
			return err
		}
		m.granted = total
	}
	m.held += bytes
	return nil
}

// fit gives a slice the length n, and reports whether it was allowed to. Growing loses the contents.
func fit[T any](f *Factor, s *[]T, n int) bool {
	if n <= cap(*s) {
		*s = (*s)[:n]
		return true
	}
	room := n
	if cap(*s) > 0 {
		room += n / 4 // what has grown once will grow again
	}
	var item T
	if err := f.memory.take(int64(room-cap(*s)) * int64(unsafe.Sizeof(item))); err != nil {
		return f.fail(err)
	}
	*s = make([]T, n, room)
	return true
}
