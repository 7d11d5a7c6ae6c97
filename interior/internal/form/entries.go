package form

import "github.com/saddle/saddle/sparse"

// EntryList collects the positions of a matrix's entries, some of which are dropped.
type EntryList struct {
	kept  sparse.Coordinates
	slots []int32 // the index in kept of each entry, or -1
}

// NewEntryList returns an empty list with room for so many entries.
func NewEntryList(capacity int) *EntryList {
	return &EntryList{
		kept:  sparse.Coordinates{Row: make([]int32, 0, capacity), Col: make([]int32, 0, capacity)},
		slots: make([]int32, 0, capacity),
	}
}

// Add lists an entry. A negative index drops it.
func (l *EntryList) Add(row, col int32) {
	if row < 0 || col < 0 {
		l.slots = append(l.slots, -1)
		return
	}
	l.slots = append(l.slots, int32(l.kept.Len()))
	l.kept.Add(int(row), int(col))
}

// AddSymmetric lists an entry in the upper triangle.
func (l *EntryList) AddSymmetric(i, j int32) { l.Add(min(i, j), max(i, j)) }

// Compress returns the pattern, and the slot in it of each entry listed, or -1.
func (l *EntryList) Compress(rows, cols int) (*sparse.Pattern, []int32, error) {
	pattern, slots, err := sparse.Compress(rows, cols, l.kept)
	if err != nil {
		return nil, nil, err
	}
	for k, index := range l.slots {
		if index >= 0 {
			l.slots[k] = slots[index]
		}
	}
	return pattern, l.slots, nil
}

// Scatter overwrites dst with the sums of the values that go to each slot.
func Scatter(dst []float64, slots []int32, values []float64) {
	clear(dst)
	values = values[:len(slots)]
	for k, slot := range slots {
		if slot >= 0 {
			dst[slot] += values[k]
		}
	}
}
