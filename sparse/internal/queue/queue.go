// Package queue is a priority queue of indices that, unlike container/heap, does not box its items.
package queue

import "cmp"

// Min is a binary heap whose first entry has the least key. Its zero value is empty.
type Min[K cmp.Ordered] []Entry[K]

// Entry is an item and its priority.
type Entry[K cmp.Ordered] struct {
	Key  K
	Item int32
}

// Push adds an item.
func (q *Min[K]) Push(key K, item int32) {
	h := append(*q, Entry[K]{})
	at := len(h) - 1
	for ; at > 0 && key < h[(at-1)/2].Key; at = (at - 1) / 2 {
		h[at] = h[(at-1)/2]
	}
	h[at], *q = Entry[K]{key, item}, h
}

// Pop removes and returns the item of least key.
func (q *Min[K]) Pop() int32 {
	h, size := *q, len(*q)-1
	top, last, at := h[0].Item, h[size], 0
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && h[child+1].Key < h[child].Key {
			child++
		}
		if last.Key <= h[child].Key {
			break
		}
		h[at], at = h[child], child
	}
	h[at], *q = last, h[:size]
	return top
}
