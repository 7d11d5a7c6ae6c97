package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddle/saddle/model"
)

func ExampleFormulas() {
	formulas := model.Formulas{
		Variables:   []model.Variable{{Name: "width", Lower: new(0.0)}, {Name: "height", Lower: new(0.0)}},
		Objective:   "width*height",
		Maximize:    true,
		Constraints: []model.Constraint{{Name: "fence", Formula: "2*width + 2*heigth <= 40"}},
	}
	_, err := formulas.Problem(context.Background(), model.Limits{})
	fmt.Println(err)
	// Output: constraints[0].formula: column 13: "heigth" is not a declared variable; did you mean height?
}

func ExampleReadMPS() {
	q, _, err := model.ReadMPS(context.Background(), []byte(`NAME diet
ROWS
 N cost
 G protein
COLUMNS
 beans cost 2 protein 9
 rice  cost 1 protein 3
RHS
 need protein 50
ENDATA`), model.MPSOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(q.Names, q.Gradient, q.RowNames, q.RowLower)
	// Output: [beans rice] [2 1] [protein] [50]
}
