package sparse

import (
	"fmt"
	"math"
)

// Coordinates lists positions in a matrix, from 0 and in any order: entry k is
// at (Row[k], Col[k]). The values of a repeated position add up.
type Coordinates struct {
	Row, Col []int32
}

// Len is the number of entries.
func (c Coordinates) Len() int { return len(c.Row) }

// Add appends the position (row, col).
func (c *Coordinates) Add(row, col int) {
	c.Row = append(c.Row, int32(row))
	c.Col = append(c.Col, int32(col))
}

// Check reports the first entry that lies outside a rows×cols matrix.
func (c Coordinates) Check(rows, cols int) error {
	if len(c.Row) != len(c.Col) {
		return fmt.Errorf("%d row indices but %d column indices; give one of each per entry", len(c.Row), len(c.Col))
	}
	if rows < 0 || cols < 0 || max(rows, cols, c.Len()) >= math.MaxInt32 {
		return fmt.Errorf("a %d×%d matrix of %d entries does not fit 32-bit indices", rows, cols, c.Len())
	}
	for k, i := range c.Row {
		if j := c.Col[k]; i < 0 || int(i) >= rows || j < 0 || int(j) >= cols {
			return fmt.Errorf("entry %d is at (%d, %d), outside a %d×%d matrix; indices start at 0", k, i, j, rows, cols)
		}
	}
	return nil
}

// Compress returns the pattern of a rows×cols matrix with entries at c, and
// for each entry its slot in that pattern. Repeated positions share a slot.
func Compress(rows, cols int, c Coordinates) (p *Pattern, slots []int32, err error) {
	if err := c.Check(rows, cols); err != nil {
		return nil, nil, fmt.Errorf("sparse: %w", err)
	}
	// Two stable counting sorts order the entries by column, then row, in linear time.
	slots = make([]int32, c.Len())
	byRow, next := slots, bucketStarts(rows, c.Row)
	for k, i := range c.Row {
		byRow[next[i]] = int32(k)
		next[i]++
	}
	sorted, next := make([]int32, c.Len()), bucketStarts(cols, c.Col)
	for _, k := range byRow {
		sorted[next[c.Col[k]]] = k
		next[c.Col[k]]++
	}

	p = &Pattern{Rows: rows, Cols: cols, ColStart: make([]int32, cols+1), RowIndex: sorted[:0]}
	from := int32(0)
	for j := range cols {
		previous := int32(-1)
		for _, k := range sorted[from:next[j]] {
			if i := c.Row[k]; i != previous {
				p.RowIndex, previous = append(p.RowIndex, i), i // overwrites only what has been read
			}
			slots[k] = int32(len(p.RowIndex) - 1)
		}
		from, p.ColStart[j+1] = next[j], int32(len(p.RowIndex))
	}
	return p, slots, nil
}

// Assemble overwrites m with values, given in the order of the coordinates
// for which Compress returned slots.
func (m Matrix) Assemble(slots []int32, values []float64) {
	clear(m.Values)
	for k, slot := range slots {
		m.Values[slot] += values[k]
	}
}

func bucketStarts(buckets int, keys []int32) []int32 {
	starts := make([]int32, buckets+1)
	for _, key := range keys {
		starts[key+1]++
	}
	for b := range buckets {
		starts[b+1] += starts[b]
	}
	return starts
}
