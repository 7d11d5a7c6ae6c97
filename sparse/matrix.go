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
	for j, xj := range x[:m.Cols] {
		rows, values := m.Column(j)
		for k, i := range rows {
			dst[i] += values[k] * xj
		}
	}
}

// MulTransVec sets dst = Mᵀ·x.
func (m Matrix) MulTransVec(dst, x []float64) {
	for j := range dst[:m.Cols] {
		rows, values := m.Column(j)
		sum := 0.0
		for k, i := range rows {
			sum += values[k] * x[i]
		}
		dst[j] = sum
	}
}

// MulSymVec sets dst = S·x, where m is the upper triangle of the symmetric S.
func (m Matrix) MulSymVec(dst, x []float64) {
	for j, xj := range x[:m.Cols] {
		rows, values := m.Column(j)
		sum := 0.0
		if last := len(rows) - 1; last >= 0 && int(rows[last]) == j {
			sum = values[last] * xj
			rows = rows[:last]
		}
		values = values[:len(rows)]
		for k, i := range rows {
			sum += values[k] * x[i]
			dst[i] += values[k] * xj
		}
		dst[j] = sum // only later columns add to it
	}
}
