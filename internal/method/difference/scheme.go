package difference

import (
	"cmp"
	"math"
)

// Scheme is a finite-difference formula.
type Scheme struct {
	order    int     // and so many evaluations for each group
	nominal  float64 // the step that suits a function of exact values, as a share of the variable: about ε^(1/(order+1))
	adequate float64 // the relative error that is not worth reducing
	drift    float64 // the factor by which a variable may change before its truncation is measured again
	safe     float64 // the step, as a share of the variable, that is too short to need that
	swing    float64 // the factor by which a row's terms may change before its noise is measured again
}

// FirstOrder is the forward difference, which is accurate enough for Newton's steps.
func FirstOrder() Scheme {
	return Scheme{order: 1, nominal: 1.5e-8, adequate: 1e-6, drift: 4, safe: 1e-5, swing: 1e8}
}

// SecondOrder is the central difference, or its one-sided equal, which is accurate enough to judge optimality by.
func SecondOrder() Scheme {
	return Scheme{order: 2, nominal: 6e-6, adequate: 1e-9, drift: 1.1, swing: 16}
}

func (s Scheme) sides() []side {
	if s.order == 1 {
		return []side{above, below}
	}
	return []side{bothSides, above, below}
}

// Steps are the user's choice of step. If both are set, each variable takes the longer.
type Steps struct {
	Absolute float64
	Relative float64 // as a share of the variable's size
}

func (s Steps) of(size float64) float64 { return max(s.Absolute, s.Relative*size) }

const (
	leastStep    = 0x1p-40 // as a share of the variable's size; it leaves the step twelve bits
	longestStep  = 0x1p-5  // likewise, but of 1 if that is larger
	widestChange = 1000    // the most that one trial changes a step by
)

// column is what a variable keeps from one point to the next.
type column struct {
	step      float64
	peak      float64 // its largest size so far
	checkedAt float64 // x where its truncation was measured
	checked   bool    // and that still holds
	bracketed bool    // a longer step has shown its truncation clearly
}

// prepare fits the column to a new value of its variable.
func (c *column) prepare(x float64, fixed Steps, scheme Scheme) {
	c.peak = max(c.peak, math.Abs(x))
	change := math.Abs(x - c.checkedAt)
	moved := change > c.step && change > (scheme.drift-1)*min(math.Abs(x), math.Abs(c.checkedAt))
	if moved && c.step > scheme.safe*math.Abs(x) {
		c.checked = false
	}
	switch {
	case fixed != Steps{}:
		const passing = 1e-3 // below this share of its peak, a variable is more likely passing zero than small
		c.step = max(fixed.of(cmp.Or(max(math.Abs(x), passing*c.peak), 1)), leastStep*math.Abs(x))
	case c.step == 0:
		c.step = scheme.nominal * cmp.Or(math.Abs(x), 1)
	case moved: // A step that suited a larger x must not carry this one across zero.
		step := min(max(c.step, c.shortest(x)), max(longestStep*math.Abs(x), scheme.nominal))
		c.step, c.bracketed = step, c.bracketed && step == c.step && step >= scheme.nominal*math.Abs(x)/mostGrowth
	}
}

func (c *column) shortest(x float64) float64 {
	return leastStep * cmp.Or(math.Abs(x), leastStep*cmp.Or(c.peak, 1))
}

func (c *column) longest() float64 { return longestStep * max(1, c.peak) }
