// Package budget asks for memory before it is allocated. A refusal halts the work, as package halt does.
package budget

import (
	"unsafe"

	"github.com/saddle/saddle/internal/base/halt"
)

// step is how much more than its need a Budget asks for, so that it asks seldom. So much is free at first.
const step = 64 << 10

// Budget counts the memory of one goroutine's work. A nil one has no limit.
type Budget struct {
	reserve func(bytes int64) error
	credit  int
}

// New returns a budget that draws on reserve.
func New(reserve func(bytes int64) error) *Budget { return &Budget{reserve: reserve, credit: step} }

// Spend records bytes that are about to be allocated.
func (b *Budget) Spend(bytes int) {
	if b == nil {
		return
	}
	if b.credit -= bytes; b.credit < 0 {
		if err := b.reserve(int64(step - b.credit)); err != nil {
			halt.With(err)
		}
		b.credit = step
	}
}

// Expect is Spend for so many values of type T.
func Expect[T any](b *Budget, count int) {
	var value T
	b.Spend(count * int(unsafe.Sizeof(value)))
}

// Make returns a slice of zeros.
func Make[T any](b *Budget, length int) []T {
	Expect[T](b, length)
	return make([]T, length)
}

// Grow returns s with room for more elements. It doubles, where append would grow by a quarter.
// The arrays that s has outgrown still count: even together they are too small to be its next.
func Grow[T any](b *Budget, s []T, more int) []T {
	if len(s)+more <= cap(s) {
		return s
	}
	size := 2*len(s) + more
	Expect[T](b, size)
	return append(make([]T, 0, size), s...)
}
