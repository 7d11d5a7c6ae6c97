// Command mgh compares Algorithm 2.1 with SciPy's root (hybr) on the systems of Moré,
// Garbow and Hillstrom, from 1, 10 and 100 times their standard starts. Both get
// the same Go functions and no Jacobian, and both are judged by ‖F‖₂ ≤ 1e-8.
//
//	go run ./integration/bench/mgh
package main

import (
	"bufio"
	"context"
	_ "embed"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/method/mgh"
	"github.com/saddle/saddle/newton"
)

//go:embed testdata/hybr.py
var script string

const tolerance = 1e-8

// solver returns its last point.
type solver func(f func(dst, x []float64), start []float64) ([]float64, error)

func main() {
	if err := compare(); err != nil {
		log.Fatal(err)
	}
}

func compare() error {
	python := exec.Command("python3", "-c", script)
	python.Stderr = os.Stderr
	to, err := python.StdinPipe()
	if err != nil {
		return err
	}
	from, err := python.StdoutPipe()
	if err != nil {
		return err
	}
	if err := python.Start(); err != nil {
		return err
	}
	if err := printTable(saddle, hybr{to, bufio.NewReader(from)}.solve); err != nil {
		return err
	}
	to.Close()
	return python.Wait()
}

func printTable(solvers ...solver) error {
	fmt.Println("Evaluations of F, or the final ‖F‖ of a failure.")
	fmt.Println("\n| System | n | saddle ×1 | hybr ×1 | saddle ×10 | hybr ×10 | saddle ×100 | hybr ×100 |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|")
	var solved [6]int
	for _, system := range mgh.Systems() {
		fmt.Printf("| %s | %d |", system.Name, len(system.Start))
		for column := range solved {
			evaluations, factor := 0, []float64{1, 10, 100}[column/2]
			x, err := solvers[column%2](func(dst, x []float64) {
				evaluations++
				system.F(dst, x)
			}, system.Scaled(factor))
			if err != nil {
				return err
			}
			f := make([]float64, len(x))
			system.F(f, x)
			if norm := floats.Norm(f, 2); norm <= tolerance {
				solved[column]++
				fmt.Printf(" %d |", evaluations)
			} else {
				fmt.Printf(" failed, %.1e |", norm)
			}
		}
		fmt.Println()
	}
	fmt.Printf("| **Solved, of %d** | |", len(mgh.Systems()))
	for _, count := range solved {
		fmt.Printf(" **%d** |", count)
	}
	fmt.Println()
	return nil
}

func saddle(f func(dst, x []float64), start []float64) ([]float64, error) {
	result, err := newton.Solve(context.Background(), newton.Func{Start: start, F: f}, newton.DefaultOptions(), newton.Observer{})
	return result.X, err
}

// hybr talks to testdata/hybr.py.
type hybr struct {
	to   io.Writer
	from *bufio.Reader
}

func (h hybr) solve(f func(dst, x []float64), start []float64) ([]float64, error) {
	for message, x := start, make([]float64, len(start)); ; f(message, x) {
		fmt.Fprintln(h.to, strings.Trim(fmt.Sprint(message), "[]"))
		line, err := h.from.ReadString('\n')
		if err != nil {
			return nil, fmt.Errorf("python3 stopped (is SciPy installed?): %w", err)
		}
		words := strings.Fields(line)
		for i, word := range words[1:] {
			if x[i], err = strconv.ParseFloat(word, 64); err != nil {
				return nil, err
			}
		}
		if words[0] == "done" {
			return x, nil
		}
	}
}
