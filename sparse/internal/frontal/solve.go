package frontal

import (
	"cmp"
	"slices"

	"github.com/saddle/saddle/internal/base/team"
	"github.com/saddle/saddle/sparse/internal/kernel"
)

// solver holds the sweeps of a solve, which never change.
type solver struct {
	kernels      kernel.Set
	threads      int
	work         []float64 // the permuted vector, then the parts' borders
	parts, trunk []sweeps  // the largest part first; the trunk in postorder
	backward     bool
	permutation  permutation
}

// sweeps cover the same fronts, in L and in its mirror.
type sweeps struct{ forward, backward kernel.Sweep }

func newSolver(f *Factor, threads int) solver {
	p := f.plan
	s := solver{kernels: f.kernels, threads: min(threads, len(p.Parts)), work: make([]float64, len(p.Perm)+len(p.Borders))}
	add := func(list *[]sweeps, from, to int32) {
		first, end := &p.Fronts[from], &p.Fronts[to]
		over := func(values []float64) kernel.Sweep {
			return kernel.Sweep{
				Supernodes: p.Supernodes[first.Supernode:end.Supernode], Values: values[first.Value:end.Value],
				Indices: p.Indices[first.Index:end.Index], Inverse: f.inverse, X: s.work,
			}
		}
		if from < to {
			*list = append(*list, sweeps{over(f.values), over(f.mirror.values)})
		}
	}
	next := int32(0)
	for _, part := range p.Parts {
		add(&s.trunk, next, part.From)
		add(&s.parts, part.From, part.To)
		next = part.To
	}
	add(&s.trunk, next, int32(p.Len()))
	slices.SortStableFunc(s.parts, func(a, b sweeps) int { return cmp.Compare(len(b.forward.Values), len(a.forward.Values)) })
	return s
}

// Solve overwrites x with A⁻¹·x.
func (f *Factor) Solve(x []float64) {
	s, perm := &f.solver, f.plan.Perm
	if s.threads > 1 {
		f.team.Start(team.ForShortLoop(s.threads))
		defer f.team.Stop()
	}
	work, borders := s.work[:len(perm)], s.work[len(perm):]
	f.permute(work, x, perm)
	clear(borders)
	f.sweepParts(false)
	for k, i := range f.plan.Borders {
		work[i] += borders[k]
	}
	for k := range s.trunk {
		s.kernels.Forward(&s.trunk[k].forward)
	}
	for k := range slices.Backward(s.trunk) {
		s.kernels.Backward(&s.trunk[k].backward)
	}
	gather(borders, work, f.plan.Borders)
	f.sweepParts(true)
	f.permute(x, work, f.plan.Inverse)
}

// permutation is a gather that threads share.
type permutation struct {
	dst, src []float64
	indices  []int32
}

const permutationSlice = 1 << 13

func (f *Factor) permute(dst, src []float64, indices []int32) {
	if f.solver.threads <= 1 {
		gather(dst, src, indices)
		return
	}
	f.solver.permutation = permutation{dst, src, indices}
	f.team.Run(&f.solver.permutation, slicesOf(len(indices), permutationSlice))
	f.solver.permutation = permutation{}
}

// Do gathers one slice.
func (p *permutation) Do(_, item int) {
	from := item * permutationSlice
	gather(p.dst[from:], p.src, p.indices[from:min(from+permutationSlice, len(p.indices))])
}

func gather(dst, src []float64, indices []int32) {
	dst = dst[:len(indices)]
	for k, i := range indices {
		dst[k] = src[i]
	}
}

func (f *Factor) sweepParts(backward bool) {
	s := &f.solver
	s.backward = backward
	if s.threads > 1 {
		f.team.Run(s, len(s.parts))
		return
	}
	for k := range s.parts {
		if backward {
			k = len(s.parts) - 1 - k // the part read last may still be in the cache
		}
		s.Do(0, k)
	}
}

// Do sweeps one part.
func (s *solver) Do(_, part int) {
	if s.backward {
		s.kernels.Backward(&s.parts[part].backward)
	} else {
		s.kernels.Forward(&s.parts[part].forward)
	}
}
