// Package chart draws convergence as the paper's Figure 1 does: ‖H(v_k)‖ under
// its envelope ‖H(v_ℓ(k))‖, with the step length α_k below.
package chart

import (
	"cmp"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/saddle/saddle/cmd/saddle/internal/report"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// Extensions lists the formats that Write knows.
var Extensions = []string{".svg", ".png"}

const width, height = 860, 560

// colours are Okabe and Ito's, which stay apart for the colour-blind.
var colours = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"}

// curves holds a solve's values, indexed by k. The norms are logarithms.
type curves struct {
	label, colour         string
	norm, envelope, alpha []float64
}

// Write draws the solves of one input, in the format of the extension.
func Write(w io.Writer, extension, input string, solves []*report.History) (err error) {
	var c canvas = new(svg)
	if extension == ".png" {
		if c, err = newPNG(); err != nil {
			return err
		}
	}
	var all []curves
	for i, h := range solves {
		all = append(all, curvesOf(h, colours[i%len(colours)]))
	}
	norm, envelope := "||H(v_k)||", "||H(v_ℓ(k))||"
	if solves[0].Started.GetAlgorithm() == pb.Algorithm_ALGORITHM_NEWTON {
		norm, envelope = "||F(x_k)||", "||F(x_ℓ(k))||"
	}
	upper, lower := panels(all)
	c.label(report.Printable(wire.Text(filepath.Base(input)))+": residual norm", point{upper.x.from, upper.y.to - 16}, left)
	c.label("step length α_k", point{lower.x.from, lower.y.to - 16}, left)
	c.label("iteration k", point{(lower.x.from + lower.x.to) / 2, lower.y.from + 36}, centred)
	upper.drawFrame(c, func(exponent float64) string { return "1e" + strconv.Itoa(int(exponent)) })
	lower.drawFrame(c, plainNumber)
	for i, s := range all {
		// Solves often agree for a while, so each curve is thinner than those that it covers.
		solid := pen{s.colour, 1.4 + 2.4*float64(len(all)-1-i)/float64(max(len(all)-1, 1)), false}
		upper.drawCurve(c, pen{s.colour, 1, true}, s.envelope)
		upper.drawCurve(c, solid, s.norm)
		lower.drawCurve(c, solid, s.alpha)
	}
	drawLegend(c, point{upper.x.to + 16, upper.y.to + 6}, norm, envelope, all)
	return c.write(w)
}

func curvesOf(h *report.History, colour string) curves {
	started := h.Started
	s := curves{colour: colour, norm: []float64{math.Log10(started.GetResidualNorm())}}
	s.label = cmp.Or(h.Label, "inner="+wire.Word(started.GetInnerSolver())+" memory="+strconv.Itoa(int(started.GetOptions().GetMemory())))
	if h.NotSolved() {
		s.label += " (unsolved)"
	}
	for _, it := range h.Iterations {
		for gap := math.NaN(); len(s.alpha) < int(it.K); { // steps that a server no longer has
			s.norm, s.envelope, s.alpha = append(s.norm, gap), append(s.envelope, gap), append(s.alpha, gap)
		}
		s.norm = append(s.norm, math.Log10(it.NextResidualNorm))
		s.envelope = append(s.envelope, math.Log10(it.ReferenceNorm))
		s.alpha = append(s.alpha, it.Alpha)
	}
	return s
}

// panels lays out the norms above the step lengths, on one scale of k.
func panels(all []curves) (upper, lower panel) {
	steps, least, most := 1, math.Inf(1), math.Inf(-1)
	for _, s := range all {
		steps = max(steps, len(s.alpha))
		for _, value := range s.norm {
			if finite(value) {
				least, most = min(least, value), max(most, value)
			}
		}
	}
	if least > most {
		least, most = 0, 0
	}
	k := wholeAxis(0, float64(steps), 60, width-200)
	return panel{k, wholeAxis(least, most, 340, 36)}, panel{k, axis{low: 0, high: 1, step: 0.5, from: height - 52, to: 398}}
}

// drawLegend gives each word of a label a line of its own, so that the legend stays narrow.
func drawLegend(c canvas, at point, norm, envelope string, all []curves) {
	entry := func(p pen, label string) {
		c.line(p, at, point{at.x + 26, at.y})
		for word := range strings.FieldsSeq(label) {
			c.label(word, point{at.x + 34, at.y}, left)
			at.y += 16
		}
		at.y += 6
	}
	entry(pen{ink, 1.8, false}, norm)
	entry(pen{ink, 1, true}, envelope)
	at.y += 12
	for _, s := range all {
		entry(pen{s.colour, 3, false}, s.label)
	}
}
