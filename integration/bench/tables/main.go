// Command tables regenerates Tables 2 and 3 of Bonettini's paper, with our figures
// beside the paper's, and compares the inner solvers on the same problems.
//
//	go run ./integration/bench/tables            # Tables 2 and 3
//	go run ./integration/bench/tables -table inner
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
	"github.com/saddle/saddle/newton"
)

var memories = [4]int{0, 2, 4, 9}

func main() {
	table := flag.String("table", "", "2, 3 or inner; Tables 2 and 3 if empty")
	flag.Parse()
	switch *table {
	case "":
		printTable2()
		fmt.Println()
		printTable3()
	case "2":
		printTable2()
	case "3":
		printTable3()
	case "inner":
		printInnerSolvers()
	default:
		log.Fatalf("-table %s is not valid; give 2, 3 or inner", *table)
	}
}

// solve runs Algorithm 3.1 under the paper's rules of failure: 500 iterations, or over 10 backtracks in one.
func solve(example model.Example, change func(*interior.Options)) interior.Result {
	ctx := context.Background()
	built, err := example.Problem(ctx, model.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	opts := interior.DefaultOptions()
	opts.Mode, opts.MaxIter = newton.Paper, 500
	change(&opts)
	result, err := interior.Solve(ctx, built, opts, interior.Observer{})
	if err != nil {
		log.Fatal(err)
	}
	return result
}

// counts formats the counts of a run, or a dash for a failed one.
func counts(r interior.Result, format string, values ...any) string {
	if r.Status != newton.Optimal {
		return "–"
	}
	return fmt.Sprintf(format, values...)
}

func printTable2() {
	fmt.Println("| Problem | Grid | N = 0 | paper | N = 2 | paper | N = 4 | paper | N = 9 | paper |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, row := range table2 {
		fmt.Printf("| %s | %d |", row.name, row.grid)
		for i, memory := range memories {
			r := solve(model.Example{Name: row.name, Grid: row.grid, DirectStart: true}, func(o *interior.Options) {
				o.Inner, o.DeltaMax, o.Memory = interior.InnerDirect, 0, memory
			})
			fmt.Printf(" %s | %s |", counts(r, "%d/%d", r.Iterations, r.Backtracks), row.runs[i])
		}
		fmt.Println()
	}
}

func printTable3() {
	fmt.Println("| Problem | Grid | N = 0 | paper | N = 2 | paper | N = 4 | paper | N = 9 | paper | Objective, N = 4 | Less the paper's |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	var outer, inner, backtracks, failures [len(memories)]int
	for _, row := range table3 {
		fmt.Printf("| %s | %d |", row.name, row.grid)
		objective := math.NaN()
		for i, memory := range memories {
			r := solve(model.Example{Name: row.name, Grid: row.grid}, func(o *interior.Options) {
				o.Inner, o.Memory = interior.InnerHestenes, memory
			})
			fmt.Printf(" %s | %s |", counts(r, "%d/%d/%d", r.Iterations, r.InnerIterations, r.Backtracks), row.runs[i])
			if r.Status != newton.Optimal {
				failures[i]++
				continue
			}
			outer[i], inner[i], backtracks[i] = outer[i]+r.Iterations, inner[i]+r.InnerIterations, backtracks[i]+r.Backtracks
			if memory == 4 {
				objective = r.Objective
			}
		}
		fmt.Printf(" %.7f | %+.0e |\n", objective, objective-row.objective)
	}
	fmt.Println()
	for i, memory := range memories {
		fmt.Printf("- N = %d: %d failed; the rest took %d outer iterations, %d inner and %d backtracks.\n",
			memory, failures[i], outer[i], inner[i], backtracks[i])
	}
}

// printInnerSolvers sums each solver's work over Table 3's runs at grids 50 and 100.
func printInnerSolvers() {
	fmt.Println("| Inner solver | Mode | N | At the objective | Outer | Inner | Seconds |")
	fmt.Println("|---|---|--:|--:|--:|--:|--:|")
	for _, name := range interior.InnerAuto.Choices()[1:] {
		for _, setting := range []struct {
			mode   newton.Mode
			memory int
		}{{newton.Paper, 0}, {newton.Paper, 4}, {newton.Auto, 4}} {
			var runs, reached, outer, inner int
			var spent time.Duration
			for _, row := range table3 {
				if row.grid > 100 {
					continue
				}
				r := solve(model.Example{Name: row.name, Grid: row.grid}, func(o *interior.Options) {
					o.Inner, o.Mode, o.Memory, o.Threads = interior.InnerName(name), setting.mode, setting.memory, 1
				})
				runs, outer, inner, spent = runs+1, outer+r.Iterations, inner+r.InnerIterations, spent+r.Timings.Total
				if r.Status == newton.Optimal && math.Abs(r.Objective-row.objective) <= 1e-6 {
					reached++
				}
			}
			fmt.Printf("| `%s` | %s | %d | %d of %d | %d | %d | %.1f |\n",
				name, setting.mode, setting.memory, reached, runs, outer, inner, spent.Seconds())
		}
	}
}
