//go:build unix

package main

import (
	"math"

	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/sparse"
)

// problem is the five-point discretisation, with each row multiplied by h².
// The convection is the central difference of u²/2.
type problem struct {
	side       int
	convection float64
}

func (p problem) pattern() (pattern sparse.Coordinates) {
	n := p.side * p.side
	for k := range n {
		pattern.Add(k, k)
	}
	for k := range n { // each entry below the diagonal, then its mirror image
		if k%p.side > 0 {
			pattern.Add(k, k-1)
			pattern.Add(k-1, k)
		}
		if k >= p.side {
			pattern.Add(k, k-p.side)
			pattern.Add(k-p.side, k)
		}
	}
	return pattern
}

func (p problem) system() newton.Func {
	n, h := p.side*p.side, 1/float64(p.side+1)
	source, load, flux := lambda*h*h, p.convection*h*h, p.convection*h/4
	system := newton.Func{Start: make([]float64, n), Pattern: p.pattern()}
	rows, columns := system.Pattern.Row, system.Pattern.Col
	system.F = func(dst, u []float64) {
		for k, uk := range u {
			dst[k] = 4*uk - source*math.Exp(uk) - load
		}
		for k := n; k < len(rows); k += 2 {
			ahead, behind := u[rows[k]], u[columns[k]]
			dst[rows[k]] -= behind + flux*behind*behind
			dst[columns[k]] -= ahead - flux*ahead*ahead
		}
	}
	system.Jacobian = func(dst, u []float64) {
		for k, uk := range u {
			dst[k] = 4 - source*math.Exp(uk)
		}
		for k := n; k < len(dst); k += 2 {
			dst[k], dst[k+1] = -1-2*flux*u[columns[k]], -1+2*flux*u[rows[k]]
		}
	}
	return system
}
