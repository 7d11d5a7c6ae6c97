package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// fixture hands out random slices between guard values, which it checks when the test ends.
type fixture struct {
	*testing.T
	*rand.Rand
	set Set
}

func forEachSet(t *testing.T, trials int, test func(fixture)) {
	for _, set := range Available() {
		t.Run(set.String(), func(t *testing.T) {
			f := fixture{t, rand.New(rand.NewPCG(1, 2)), set}
			for range trials {
				test(f)
			}
		})
	}
}

func (f fixture) guarded(n int) []float64 {
	// A signalling NaN spoils whatever reads it, and changes if it is so much as added to.
	const guard, margin = 0x7ff0_0000_0000_beef, 2 * Lanes
	all := slices.Repeat([]float64{math.Float64frombits(guard)}, n+2*margin)
	for i := range n {
		all[margin+i] = f.Float64() - 0.5
	}
	f.Cleanup(func() {
		for i, value := range all {
			if (i < margin || i >= margin+n) && math.Float64bits(value) != guard {
				f.Errorf("index %d of a slice of %d was written", i-margin, n)
			}
		}
	})
	return all[margin : margin+n]
}

func (f fixture) near(what string, got, want []float64) {
	f.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-11*(1+math.Abs(want[i]))) {
			f.Fatalf("%s[%d] = %g; want %g", what, i, got[i], want[i])
		}
	}
}

func (f fixture) increasing(count, from, to int) (picked []int32) {
	for _, k := range f.Perm(to - from)[:count] {
		picked = append(picked, int32(from+k))
	}
	slices.Sort(picked)
	return picked
}

func (l Layout) index(i, j int) int { return l.Start(i/Lanes) + Lanes*j + i%Lanes }

func TestUpdateSubtractsTheProduct(t *testing.T) {
	forEachSet(t, 200, func(f fixture) {
		p := Product{Bands: 1 + f.IntN(Group), Tiles: 1 + f.IntN(3), Depth: 1 + f.IntN(40), Overwrite: f.IntN(2) == 0}
		a, b := Layout{Stride: Lanes * (p.Depth + f.IntN(3))}, Layout{Stride: Lanes * (p.Depth + f.IntN(3))}
		p.Layout, p.AStride, p.BStride = Layout{Tile * p.Tiles, Tile * f.IntN(2)}, a.Stride, b.Stride
		p.A, p.B, p.C = f.guarded(a.Start(p.Bands)), f.guarded(b.Start(p.Tiles)), f.guarded(p.Layout.Start(p.Bands))
		want := slices.Clone(p.C)
		for i := range Lanes * p.Bands {
			for j := range Lanes * p.Tiles {
				c := &want[p.Layout.index(i, j)]
				if p.Overwrite {
					*c = 0
				}
				for k := range p.Depth {
					*c -= p.A[a.index(i, k)] * p.B[b.index(j, k)]
				}
			}
		}
		f.set.Update(&p)
		f.near("C", p.C, want)
	})
}

// Eighths multiply and add exactly in single precision.
func TestUpdateSingleSubtractsTheProductOfWhatNarrowKeeps(t *testing.T) {
	forEachSet(t, 200, func(f fixture) {
		bands, depth := 1+f.IntN(Group), 1+f.IntN(40)
		a, b := Layout{Stride: Lanes * (depth + f.IntN(3))}, Layout{Stride: Lanes * (depth + f.IntN(3))}
		panel, scaled := f.guarded(a.Start(bands)), f.guarded(b.Start(bands))
		for _, values := range [][]float64{panel, scaled} {
			for i := range values {
				values[i] = float64(f.IntN(17)-8) / 8
			}
		}
		p := Product{
			A: scaled[depth*Lanes/2:], B: scaled, AStride: b.Stride, BStride: b.Stride, Bands: bands, Tiles: bands, Depth: depth,
			Layout: Layout{Tile * bands, Tile * f.IntN(2)}, Overwrite: f.IntN(2) == 0,
		}
		p.C = f.guarded(p.Layout.Start(bands))
		want := slices.Clone(p.C)
		for i := range Lanes * bands {
			for j := range Lanes * bands {
				c := &want[p.Layout.index(i, j)]
				if p.Overwrite {
					*c = 0
				}
				for k := range depth {
					*c -= panel[a.index(i, k)] * scaled[b.index(j, k)]
				}
			}
		}
		f.set.Narrow(&Narrowing{Panel: panel, Scaled: scaled, PanelStride: a.Stride, ScaledStride: b.Stride, Bands: bands, Depth: depth})
		f.set.UpdateSingle(&p)
		f.near("C", p.C, want)
	})
}

func TestNarrowDropsOnlyWhatIsNegligible(t *testing.T) {
	forEachSet(t, 1, func(f fixture) {
		panel := []float64{0x1p-61, -0x1p-61, 0x1p-60, -0x1p-60, 1 + 0x1p-30, 1e300, -3, math.NaN()}
		scaled := make([]float64, Lanes)
		f.set.Narrow(&Narrowing{Panel: panel, Scaled: scaled, Bands: 1, Depth: 1})
		got, want := singles(scaled)[Lanes:], []float32{0, 0, 0x1p-60, -0x1p-60, 1, float32(math.Inf(1)), -3}
		if !slices.Equal(got[:7], want) || !math.IsNaN(float64(got[7])) {
			f.Errorf("got %v; want %v and NaN", got, want)
		}
	})
}

// ldl returns a panel of L·D·Lᵀ, with the L and D that it was made from.
func (f fixture) ldl(bands int) (a, l, d []float64) {
	a, l, d = f.guarded(bands*Tile), f.guarded(bands*Tile), f.guarded(Lanes)
	at := Layout{Stride: Tile}.index
	for j := range Lanes {
		clear(l[at(0, j):at(j, j)])
		l[at(j, j)], d[j] = 1, d[j]+math.Copysign(1, d[j])
	}
	clear(a)
	for i := range Lanes * bands {
		for j := range Lanes {
			for k := range Lanes {
				a[at(i, j)] += l[at(i, k)] * d[k] * l[at(j, k)]
			}
		}
	}
	return a, l, d
}

func TestDiagonalAndEliminateRecoverTheFactors(t *testing.T) {
	forEachSet(t, 100, func(f fixture) {
		bands, width, at := 2+f.IntN(3), 1+f.IntN(Lanes), Layout{Stride: Tile}.index
		a, l, d := f.ldl(bands)
		scaled, inverse := f.guarded(len(a)), f.guarded(width)
		if got := f.set.Diagonal((*[Tile]float64)(scaled), (*[Tile]float64)(a), inverse, 0, 0.5); got != width {
			f.Fatalf("Diagonal stopped at %d of %d", got, width)
		}
		f.set.Eliminate(&Elimination{
			Panel: a[Tile:], Scaled: scaled[Tile:], Diagonal: scaled, Inverse: inverse,
			PanelStride: Tile, ScaledStride: Tile, Bands: bands - 1,
		})
		for j := range width {
			for i := j + 1; i < Lanes*bands; i++ {
				k := at(i, j)
				f.near("L, L·D and D⁻¹", []float64{a[k], scaled[k], inverse[j]}, []float64{l[k], l[k] * d[j], 1 / d[j]})
			}
		}
	})
}

func TestDiagonalStopsBeforeABadPivotAndResumes(t *testing.T) {
	forEachSet(t, 100, func(f fixture) {
		a, _, d := f.ldl(1)
		tile, scaled, inverse := (*[Tile]float64)(a), (*[Tile]float64)(f.guarded(Tile)), f.guarded(Lanes)
		k := f.IntN(Lanes)
		a[Lanes*k+k] += []float64{-d[k], 0.4 - d[k], -0.4 - d[k], math.NaN(), math.Inf(1), math.Inf(-1)}[f.IntN(6)]
		if got := f.set.Diagonal(scaled, tile, inverse, 0, 0.5); got != k {
			f.Fatalf("Diagonal stopped at %d; want %d", got, k)
		}
		a[Lanes*k+k] = d[k]
		f.set.Diagonal(scaled, tile, inverse, k, 0.5)
		for j := range d {
			d[j] = 1 / d[j]
		}
		f.near("D⁻¹", inverse, d)
	})
}

func TestExtendAddsEachEntryAtItsPositions(t *testing.T) {
	forEachSet(t, 200, func(f fixture) {
		rows, origin := 1+f.IntN(30), f.IntN(3)
		bands, shift := Bands(rows)+f.IntN(4), Lanes*origin
		e := Extension{Origin: origin, Layout: []Layout{Triangle(), {Stride: bands * Tile}}[f.IntN(2)], From: f.IntN(rows)}
		e.To, e.Positions = e.From+1+f.IntN(rows-e.From), f.increasing(rows, shift, shift+Lanes*bands)
		e.Pieces, e.Target = AppendPieces(nil, e.Positions), f.guarded(e.Layout.Start(bands))
		size := Triangle().Start(Bands(rows))
		e.Source = f.guarded(size)[:size+Lanes]
		want := slices.Clone(e.Target)
		for j := e.From; j < e.To; j++ {
			for i := j; i < rows; i++ {
				want[e.Layout.index(int(e.Positions[i])-shift, int(e.Positions[j])-shift)] += e.Source[Triangle().index(i, j)]
			}
		}
		f.set.Extend(&e)
		for i := range Lanes * bands {
			for j := range i + 1 {
				if k := e.Layout.index(i, j); e.Target[k] != want[k] {
					f.Fatalf("entry (%d, %d) = %g; want %g", i, j, e.Target[k], want[k])
				}
			}
		}
	})
}

func TestScatterAddsEachValueAtItsTarget(t *testing.T) {
	forEachSet(t, 50, func(f fixture) {
		s := Scattering{Panel: f.guarded(20), Values: f.guarded(30)}
		want := slices.Clone(s.Panel)
		for range f.IntN(40) {
			target, source := f.IntN(20), f.IntN(30)
			s.Targets, s.Sources = append(s.Targets, uint32(target)), append(s.Sources, int32(source))
			want[target] += s.Values[source]
		}
		s.Sources = append(s.Sources, make([]int32, Lookahead)...)
		f.set.Scatter(&s)
		f.near("Panel", s.Panel, want)
	})
}

func TestSweepsInvertThePackedFactor(t *testing.T) {
	forEachSet(t, 100, func(f fixture) {
		n := 1 + f.IntN(60)
		layout := Layout{Stride: Lanes * n}
		panel, x := f.guarded(layout.Start(Bands(n))), f.guarded(n)
		sweep := Sweep{X: f.guarded(n), Inverse: f.guarded(n)}
		var offsets []uint32
		var entries [][2]int
		for first := 0; first < n; {
			end := first + 1 + f.IntN(min(10, n-first))
			rows := append(f.increasing(end-first, first, end), f.increasing(f.IntN(n-end+1), end, n)...)
			sweep.Supernodes = append(sweep.Supernodes, Supernode{int32(end - first), int32(len(rows))})
			sweep.Indices = append(sweep.Indices, rows...)
			for _, i := range rows {
				offsets = append(offsets, uint32(layout.index(int(i), 0)))
				for j := first; j < min(end, int(i)); j++ {
					entries = append(entries, [2]int{int(i), j})
				}
			}
			first = end
		}
		sweep.Values = f.guarded(len(entries))
		f.set.Pack(&Packing{Supernodes: sweep.Supernodes, Values: sweep.Values, Panel: panel, Offsets: offsets})

		copy(sweep.X, x) // becomes L·x
		for _, e := range entries {
			sweep.X[e[0]] += panel[layout.index(e[0], e[1])] * x[e[1]]
		}
		f.set.Forward(&sweep)
		f.near("L⁻¹·L·x", sweep.X, x)

		copy(sweep.X, x) // becomes D·Lᵀ·x
		for _, e := range entries {
			sweep.X[e[1]] += panel[layout.index(e[0], e[1])] * x[e[0]]
		}
		for j, inverse := range sweep.Inverse {
			sweep.X[j] /= inverse
		}
		f.set.Backward(&sweep)
		f.near("L⁻ᵀ·D⁻¹·D·Lᵀ·x", sweep.X, x)
	})
}
