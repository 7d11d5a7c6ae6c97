package integration

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/integration/internal/harness"
)

// With the radius r at its bound, the area is 2πr² + 2V/r, and the duals are its slopes by V and by r.
func TestTheTutorialsCan(t *testing.T) {
	const radius, volume = 0.033, 330e-6
	can := filepath.Join(harness.Root(), "examples", "can.json")
	_, r := solveJSON(t, can)
	if !floats.EqualApprox(r.X, []float64{radius, volume / (math.Pi * radius * radius)}, 1e-8) ||
		!floats.EqualApprox(r.RowDuals, []float64{2 / radius, 4*math.Pi*radius - 2*volume/(radius*radius)}, 1e-6) {
		t.Errorf("x = %v, with duals %v", r.X, r.RowDuals)
	}
	short := strings.Replace(contentOf(t, can), `"name": "height",`, `"name": "height", "upper": 0.08,`, 1)
	wantOutcome(t, harness.Run(t, "solve", savedAs(t, "short.json", short)), 1, "row volume, by 5.63e-05")
}
