package sparse

// Pattern holds the positions of a matrix's entries by compressed columns.
// The entries of column j are ColStart[j] to ColStart[j+1]-1, with strictly
// increasing row indices. A symmetric matrix is stored as its upper triangle.
type Pattern struct {
	Rows, Cols int
	ColStart   []int32 // length Cols+1
	RowIndex   []int32 // length ColStart[Cols]
}

// Len is the number of stored entries.
func (p *Pattern) Len() int { return len(p.RowIndex) }

// Matrix is a pattern with one value for each of its entries.
type Matrix struct {
	*Pattern
	Values []float64
}

// NewMatrix returns a matrix of zeros on p.
func NewMatrix(p *Pattern) Matrix {
	return Matrix{Pattern: p, Values: make([]float64, p.Len())}
}

// Column returns the row indices and values of column j, without copying.
func (m Matrix) Column(j int) (rows []int32, values []float64) {
	from, to := m.ColStart[j], m.ColStart[j+1]
	return m.RowIndex[from:to], m.Values[from:to]
}

// MulVec sets dst = M·x.
func (m Matrix) MulVec(dst, x []float64) {
	clear(dst[:m.Rows])
	rows, values, ends, k := m.walk()
	for j, xj := range x[:len(ends)] {
		for end := int(ends[j]); k < end; k++ {
			dst[rows[k]] += values[k] * xj
		}
	}
}

// walk prepares a pass over all entries with one index, which for short columns is quicker than a slice of each.
func (m Matrix) walk() (rows []int32, values []float64, ends []int32, first int) {
	if m.Cols == 0 {
		return nil, nil, nil, 0
	}
	rows = m.RowIndex[:m.ColStart[m.Cols]]
	return rows, m.Values[:len(rows)], m.ColStart[1 : m.Cols+1], int(m.ColStart[0])
}

// MulTransVec sets dst = Mᵀ·x.
func (m Matrix) MulTransVec(dst, x []float64) {
	rows, values, ends, k := m.walk()
	for j, end := range ends {
		sum := 0.0
		for ; k < int(end); k++ {
			sum += values[k] * x[rows[k]]
		}
		dst[j] = sum
	}
}

// MulSymVec sets dst = S·x, where m is the upper triangle of the symmetric S.
func (m Matrix) MulSymVec(dst, x []float64) {
	rows, values, ends, k := m.walk()
	x = x[:len(ends)]
	dst = dst[:len(x)]
	for j, xj := range x {
		sum, end := 0.0, int(ends[j])
		above := end
		if end > k && int(rows[end-1]) == j {
			above--
			sum = values[above] * xj
		}
		for ; k < above; k++ {
			i, value := rows[k], values[k]
			sum += value * x[i]
			dst[i] += value * xj
		}
		dst[j], k = sum, end // only later columns add to it
	}
}
