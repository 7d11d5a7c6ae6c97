package interior

import "math"

// matchRows pairs equality rows with variables, greedily by the size of the entry.
// Eliminating the variable first fills the row's zero diagonal, and the ordering sees half the vertices.
func (k *KKT) matchRows() [][2]int32 {
	degree := make([]int32, k.Primal)
	for j := range k.Cols {
		rows, _ := k.offDiagonal(j)
		for _, i := range rows {
			degree[i]++
		}
		if j < k.Primal {
			degree[j] += int32(len(rows))
		}
	}
	var pairs [][2]int32
	taken := make([]bool, k.Primal)
	for j := k.Primal; j < k.Cols; j++ {
		if *k.diagonal(j) < -1e-6 {
			continue
		}
		rows, values := k.offDiagonal(j)
		best, size := int32(-1), 0.0
		for e, i := range rows {
			if !taken[i] && math.Abs(values[e]) > size {
				best, size = i, math.Abs(values[e])
			}
		}
		if best >= 0 {
			taken[best] = true
			pairs = append(pairs, [2]int32{best, int32(j)})
		}
	}
	return pairs
}
