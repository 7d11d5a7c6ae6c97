package difference

import "github.com/saddle/saddle/sparse"

// color splits the columns of p into groups within which no two share a row, so
// that one evaluation serves a whole group (Curtis, Powell and Reid, 1974).
// Each column in turn joins the first group that it can.
func color(p *sparse.Pattern) [][]int32 {
	// Each row keeps the groups that it has met, and the first that it has not.
	// Starting from the latter keeps a dense row from costing its length squared.
	met := make([][]int32, p.Rows)
	firstUnmet := make([]int32, p.Rows)
	var (
		groups [][]int32
		barred []int // by group: 1 + the last column that could not join it
	)
	for j := range p.Cols {
		rows := p.RowIndex[p.ColStart[j]:p.ColStart[j+1]]
		group := int32(0)
		for _, i := range rows {
			group = max(group, firstUnmet[i])
			for _, g := range met[i] {
				barred[g] = j + 1
			}
		}
		for int(group) < len(groups) && barred[group] == j+1 {
			group++
		}
		if int(group) == len(groups) {
			groups, barred = append(groups, nil), append(barred, 0)
		}
		groups[group] = append(groups[group], int32(j))
		for _, i := range rows {
			if group == firstUnmet[i] {
				firstUnmet[i]++
			} else {
				met[i] = append(met[i], group)
			}
		}
	}
	return groups
}
