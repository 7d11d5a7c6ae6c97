package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/model"
)

func ExampleExample() {
	problem, err := model.Example{Name: "P1", Grid: 100}.Problem(context.Background(), model.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	d := problem.Describe()
	fmt.Println(len(d.Start), "variables and", len(d.RowLower), "rows")
	// Output: 10593 variables and 10197 rows
}

func ExampleReadNL() {
	const file = `g3 1 1 0
 2 0 1 0 0  # two variables, no rows, one objective
 0 1
 0 0
 0 2 0
 0 0 0 1
 0 0 0 0 0
 0 0
 0 0
 0 0 0 0 0
O0 0  # minimise x*log(y)
o2
v0
o43
v1
b     # both are free
3
3
`
	problem, _, err := model.ReadNL(context.Background(), []byte(file), model.NLOptions{})
	if err != nil {
		log.Fatal(err)
	}
	e := problem.Describe().NewEvaluation()
	e.Order = interior.Gradients
	for _, e.X = range [][]float64{{3, 1}, {3, -1}} {
		if err := problem.Evaluate(context.Background(), e); err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(e.Objective, e.Gradient)
	}
	// Output:
	// 0 [0 3]
	// the objective is undefined: log(-1)
}
