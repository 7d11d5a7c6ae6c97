package form

import "math"

// HessianPosition returns the place of a row or column of the user's Hessian, or -1 for a fixed variable's.
// The border follows the given number of variables.
func (s *Shape) HessianPosition(index int32, variables int) int32 {
	if int(index) < len(s.Position) {
		return s.Position[index]
	}
	return index + int32(variables-len(s.Position))
}

// HiddenRow returns the row of the border in which entry k of the Hessian lies. It is negative for a second derivative.
func (d *Description) HiddenRow(k int) int {
	return int(max(d.Hessian.Row[k], d.Hessian.Col[k])) - len(d.Start) - d.HessianBorder
}

// LargestCurvature returns the size of the largest second derivative by variables that are not fixed.
func (f *Form) LargestCurvature(hessian []float64) (size float64) {
	d := f.User
	for k, value := range hessian {
		if d.HiddenRow(k) < 0 && f.HessianPosition(d.Hessian.Row[k], f.N) >= 0 && f.HessianPosition(d.Hessian.Col[k], f.N) >= 0 {
			size = max(size, math.Abs(value))
		}
	}
	return size
}
