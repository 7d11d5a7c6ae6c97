package newton

import "testing"

func BenchmarkSolve(b *testing.B) {
	for name, system := range map[string]Func{"symmetric": grid(300, 4, 0), "nearly symmetric": grid(300, 4, 0.02), "unsymmetric": grid(300, 4, 0.5)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if result, _ := solve(b, system, "threads=1"); result.Status != Optimal {
					b.Fatal(result.Message)
				}
			}
		})
	}
}
