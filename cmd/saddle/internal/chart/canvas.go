package chart

import (
	"bytes"
	"fmt"
	"html"
	"io"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/gofont/goregular"
)

// point is in pixels, from the top left.
type point struct{ x, y float64 }

type pen struct {
	colour string // as #rrggbb
	width  float64
	dashed bool
}

// The share of a label's width that lies to the left of its position.
const left, centred, right = 0, 0.5, 1

const fontSize, dash, ink = 13, 5, "#222222"

// canvas is what a figure needs of a file format. gonum/plot would do as much, but its
// fonts and formats load whenever the program starts, which doubles the time of a small solve.
type canvas interface {
	line(p pen, through ...point)
	dot(colour string, at point, radius float64)
	label(text string, at point, anchor float64) // centred on at.y
	write(io.Writer) error
}

type svg struct{ body bytes.Buffer }

func (s *svg) line(p pen, through ...point) {
	fmt.Fprintf(&s.body, `<polyline fill="none" stroke="%s" stroke-width="%g" stroke-linejoin="round"`, p.colour, p.width)
	if p.dashed {
		fmt.Fprintf(&s.body, ` stroke-dasharray="%d"`, dash)
	}
	s.body.WriteString(` points="`)
	for _, at := range through {
		fmt.Fprintf(&s.body, "%.1f,%.1f ", at.x, at.y)
	}
	s.body.WriteString("\"/>\n")
}

func (s *svg) dot(colour string, at point, radius float64) {
	fmt.Fprintf(&s.body, `<circle fill="%s" cx="%.1f" cy="%.1f" r="%g"/>`+"\n", colour, at.x, at.y, radius)
}

func (s *svg) label(text string, at point, anchor float64) {
	side := map[float64]string{left: "start", centred: "middle", right: "end"}[anchor]
	fmt.Fprintf(&s.body, `<text x="%.1f" y="%.1f" text-anchor="%s">%s</text>`+"\n", at.x, at.y+fontSize/3, side, html.EscapeString(text))
}

func (s *svg) write(w io.Writer) error {
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="%d" fill="%s">
<rect width="100%%" height="100%%" fill="white"/>
%s</svg>
`, width, height, fontSize, ink, s.body.Bytes())
	return err
}

// png draws at twice the size, to be sharp on a dense screen.
type png struct{ *gg.Context }

const zoom = 2

func newPNG() (png, error) {
	c := png{gg.NewContext(zoom*width, zoom*height)}
	c.SetRGB(1, 1, 1)
	c.Clear()
	return c, c.LoadFontFaceFromBytes(goregular.TTF, zoom*fontSize)
}

func (c png) line(p pen, through ...point) {
	for _, at := range through {
		c.LineTo(zoom*at.x, zoom*at.y)
	}
	if c.SetDash(); p.dashed {
		c.SetDash(zoom * dash)
	}
	c.SetHexColor(p.colour)
	c.SetLineWidth(zoom * p.width)
	c.Stroke()
}

func (c png) dot(colour string, at point, radius float64) {
	c.DrawCircle(zoom*at.x, zoom*at.y, zoom*radius)
	c.SetHexColor(colour)
	c.Fill()
}

func (c png) label(text string, at point, anchor float64) {
	c.SetHexColor(ink)
	c.DrawStringAnchored(text, zoom*at.x, zoom*(at.y+fontSize/3), anchor, 0)
}

func (c png) write(w io.Writer) error { return c.EncodePNG(w) }
