package model

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/saddle/saddle/interior"
)

// chainNL has the rows exp(xᵢ·xᵢ₊₁) + xᵢ/(i+1) − xᵢ₊₁ = 0, and the objective Σ sin(xᵢ·x₀), whose terms share entries of each derivative.
func chainNL(rows int) string {
	var b strings.Builder
	each := func(format func(i int) string) {
		for i := range rows {
			b.WriteString(format(i))
		}
	}
	fmt.Fprintf(&b, "g3 1 1 0\n%d %d 1 0 %[2]d\n%[2]d 1\n0 0\n%[1]d %[1]d %[1]d\n0 0 0 1\n0 0 0 0 0\n%[3]d 0\n0 0\n0 0 0 0 0\n", rows+1, rows, 2*rows)
	each(func(i int) string { return fmt.Sprintf("C%d\no44\no2\nv%[1]d\nv%d\n", i, i+1) })
	fmt.Fprintf(&b, "O0 0\no54\n%d\n", rows)
	each(func(i int) string { return fmt.Sprintf("o41\no2\nv%d\nv0\n", i+1) })
	b.WriteString("r\n" + strings.Repeat("4 0\n", rows) + "b\n" + strings.Repeat("3\n", rows+1))
	each(func(i int) string { return fmt.Sprintf("J%d 2\n%[1]d %v\n%d -1\n", i, 1/float64(i+1), i+1) })
	return b.String()
}

func TestThreadsChangeNeitherAModelNorItsDerivatives(t *testing.T) {
	const rows = 33_000
	for name, file := range map[string]string{"LF": chainNL(rows), "CRLF": strings.ReplaceAll(chainNL(rows), "\n", " # note\r\n")} {
		var results [2]*interior.Evaluation
		for k, threads := range []int{1, 3} {
			p := mustReadNL(t, []byte(file), NLOptions{Threads: threads})
			e := p.Describe().NewEvaluation()
			for i := range rows {
				e.X[i], e.RowWeights[i] = math.Cos(float64(i)), math.Sin(float64(i))
			}
			e.Order, e.ObjectiveWeight, e.Threads = interior.Hessians, 1, threads
			if err := p.Evaluate(t.Context(), e); err != nil {
				t.Fatal(err)
			}
			i := rows - 2
			if want := math.Exp(e.X[i]*e.X[i+1]) + e.X[i]/float64(i+1) - e.X[i+1]; math.Abs(e.RowValues[i]-want) > 1e-14 {
				t.Errorf("%s, %d threads: row %d is %v, not %v", name, threads, i, e.RowValues[i], want)
			}
			e.Threads, results[k] = 0, e
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Errorf("%s: the results differ", name)
		}
	}
}

func TestThreadsFindTheSameFaultInAFile(t *testing.T) {
	file := chainNL(10_000)
	for name, broken := range map[string]string{
		"early":     strings.Replace(file, "C7\n", "C6\n", 1),
		"repeated":  strings.Replace(file, "J9000 ", "J8999 ", 1),
		"no number": strings.Replace(file, "J9000 2\n9000 ", "J9000 2\n9000 x", 1),
		"too long":  strings.Replace(file, "J9000 2", "J9000 3", 1),
		"too short": strings.Replace(file, "J9000 2", "J9000 1", 1),
		"truncated": file[:len(file)-100],
	} {
		_, _, want := ReadNL(t.Context(), []byte(broken), NLOptions{})
		if _, _, err := ReadNL(t.Context(), []byte(broken), NLOptions{Threads: 2}); want == nil || !reflect.DeepEqual(err, want) {
			t.Errorf("%s: two threads say %v, and one %v", name, err, want)
		}
	}
}
