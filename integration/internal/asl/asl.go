// Package asl runs the AMPL Solver Library (Debian's libamplsolver-dev), as an
// independent judge of values and derivatives and as a peer for their speed.
package asl

import (
	"bytes"
	_ "embed" // the driver's source
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/sparse"
)

//go:embed testdata/driver.c
var source []byte

// Driver is the path of the compiled driver.
type Driver string

// Build compiles the driver into dir.
func Build(dir string) (Driver, error) {
	path := filepath.Join(dir, "asl")
	gcc := exec.Command("gcc", "-O2", "-DNO_STDIO1", "-isystem", "/usr/include/ampl-netlib-solvers",
		"-o", path, "-x", "c", "-", "-lamplsolver", "-lm", "-ldl")
	gcc.Stdin = bytes.NewReader(source)
	if out, err := gcc.CombinedOutput(); err != nil {
		return "", fmt.Errorf("cannot build against libamplsolver-dev: %w\n%s", err, out)
	}
	return Driver(path), nil
}

// Points returns evaluations with random weights at the start, and at a point near it within the bounds.
func Points(d *interior.Description) []*interior.Evaluation {
	random := rand.New(rand.NewPCG(1, 2))
	points := []*interior.Evaluation{d.NewEvaluation(), d.NewEvaluation()}
	for _, e := range points {
		e.ObjectiveWeight = 0.5 + random.Float64()
		for i := range e.RowWeights {
			e.RowWeights[i] = random.NormFloat64()
		}
	}
	copy(points[0].X, d.Start)
	for j, x := range d.Start {
		x = min(max(x, d.Lower[j]), d.Upper[j])
		reach := 0.01 * max(math.Abs(x), 1)
		low, high := max(x-reach, d.Lower[j]), min(x+reach, d.Upper[j])
		points[1].X[j] = low + random.Float64()*(high-low)
	}
	return points
}

// Evaluate returns the library's description of a model and its answer at each
// point. An answer's Order is the highest that is defined, or 0.
func (d Driver) Evaluate(model []byte, points []*interior.Evaluation) (*interior.Description, []*interior.Evaluation, error) {
	out, err := d.run(model, points)
	if err != nil {
		return nil, nil, err
	}
	description := &interior.Description{
		Start: out.next(), Lower: out.next(), Upper: out.next(), RowLower: out.next(), RowUpper: out.next(),
		Jacobian: out.coordinates(), Hessian: out.coordinates(),
	}
	var answers []*interior.Evaluation
	for range points {
		answers = append(answers, &interior.Evaluation{
			Order: interior.Order(out.next()[0]), Objective: out.next()[0],
			RowValues: out.next(), Gradient: out.next(), Jacobian: out.next(), Hessian: out.next(),
		})
	}
	return description, answers, nil
}

// Time returns the CPU seconds taken to read a model and find its sparsity, and
// then, by interior.Order, to evaluate it at a new point. It alternates between two points.
func (d Driver) Time(model []byte, points []*interior.Evaluation, seconds float64) ([4]float64, error) {
	out, err := d.run(model, points, fmt.Sprint(seconds))
	if err != nil {
		return [4]float64{}, err
	}
	return [4]float64{out.next()[0], out.next()[0], out.next()[0], out.next()[0]}, nil
}

func (d Driver) run(model []byte, points []*interior.Evaluation, args ...string) (*arrays, error) {
	path := string(d) + ".nl"
	if err := os.WriteFile(path, model, 0o600); err != nil {
		return nil, err
	}
	var in, messages bytes.Buffer
	for _, e := range points {
		if err := binary.Write(&in, binary.NativeEndian, slices.Concat(e.X, []float64{e.ObjectiveWeight}, e.RowWeights)); err != nil {
			return nil, err
		}
	}
	command := exec.Command(string(d), append([]string{path}, args...)...)
	command.Stdin, command.Stderr = &in, &messages
	raw, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("ASL: %w: %s", err, &messages)
	}
	out := make(arrays, len(raw)/8)
	_, err = binary.Decode(raw, binary.NativeEndian, []float64(out))
	return &out, err
}

// arrays holds the driver's output: arrays, each after its length.
type arrays []float64

func (a *arrays) next() []float64 {
	array := (*a)[1:][:int((*a)[0])]
	*a = (*a)[1+len(array):]
	return array
}

func (a *arrays) coordinates() (c sparse.Coordinates) {
	rows, cols := a.next(), a.next()
	for k := range rows {
		c.Add(int(rows[k]), int(cols[k]))
	}
	return c
}
