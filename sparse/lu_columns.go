package sparse

// luColumns is a triangular factor by columns, with the rows of each in any order.
type luColumns struct {
	start []int
	index []int32
	value []float64
	spare int // the entries reserved beyond the capacity, which an earlier copy took
}

func newLUColumns(n, entries int) luColumns {
	return luColumns{start: make([]int, n+1), index: make([]int32, 0, entries), value: make([]float64, 0, entries)}
}

func (c *luColumns) column(k int) ([]int32, []float64) {
	from, to := c.start[k], c.start[k+1]
	return c.index[from:to], c.value[from:to]
}

// subtract sets x −= scale·(column k).
func (c *luColumns) subtract(x []float64, k int, scale float64) {
	rows, values := c.column(k)
	values = values[:len(rows)]
	for p, i := range rows {
		x[i] -= values[p] * scale
	}
}

func (c *luColumns) add(row int32, value float64) {
	c.index, c.value = append(c.index, row), append(c.value, value)
}

// makeRoom ensures that c can take that many more entries.
func (c *luColumns) makeRoom(entries int, reserve func(entries int) error) error {
	size := len(c.index)
	if size+entries <= cap(c.index) {
		return nil
	}
	room := size + max(entries, size/2)
	if err := reserve(room - c.spare); err != nil { // both copies exist for a while
		return err
	}
	c.spare = cap(c.index)
	c.index = append(make([]int32, 0, room), c.index...)
	c.value = append(make([]float64, 0, room), c.value...)
	return nil
}
