package saddle_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/newton"
	"github.com/saddle/saddle/service"
)

// connect stands in for `saddle serve` and NewClient("127.0.0.1:50051"), so that the examples run alone.
func connect() (client *saddle.Client, done func()) {
	server, err := service.NewServer(service.DefaultConfig())
	if err != nil {
		log.Fatal(err)
	}
	listener, err := server.Listen("127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	go func() { _ = server.Serve(ctx, listener) }()
	if client, err = saddle.NewClient(listener.Addr().String()); err != nil {
		log.Fatal(err)
	}
	return client, func() {
		client.Close()
		stop()
	}
}

// The nearest point to (2, 1) on the unit disc, stated as formulas.
func ExampleClient_Events() {
	client, done := connect()
	defer done()

	request := &pb.SolveRequest{Problem: &pb.SolveRequest_Formulas{Formulas: &pb.Formulas{
		Variables:   []*pb.Variable{{Name: "x"}, {Name: "y"}},
		Objective:   &pb.Formulas_Minimize{Minimize: "(x - 2)^2 + (y - 1)^2"},
		Constraints: []string{"x^2 + y^2 <= 1"},
	}}}
	for event, err := range client.Events(context.Background(), request) {
		if err != nil {
			fmt.Println(err)
			return
		}
		if started := event.GetStarted(); started != nil {
			fmt.Println(started.Variables, "variables")
		}
		if result := event.GetResult(); result != nil {
			fmt.Printf("%v at %.4f\n", result.Status, result.X)
		}
	}
	// Output:
	// 2 variables
	// STATUS_OPTIMAL at [0.8944 0.4472]
}

// One of gonum's problems, solved in process and then on the server.
func ExampleClient_Solve() {
	client, done := connect()
	defer done()

	beale := functions.Beale{}
	problem := saddle.FromGonum(optimize.Problem{Func: beale.Func, Grad: beale.Grad, Hess: beale.Hess}, []float64{2, 0})
	ctx, opts := context.Background(), interior.DefaultOptions()

	local, err := interior.Solve(ctx, problem, opts, interior.Observer{})
	fmt.Printf("%.4f %v\n", local.X, err)
	remote, err := client.Solve(ctx, problem, opts, interior.Observer{})
	fmt.Printf("%.4f %v\n", remote.X, err)
	// Output:
	// [3.0000 0.5000] <nil>
	// [3.0000 0.5000] <nil>
}

func ExampleClient_SolveEquations() {
	client, done := connect()
	defer done()

	system := newton.Func{Start: []float64{1}, F: func(dst, x []float64) { dst[0] = math.Cos(x[0]) - x[0] }}
	result, err := client.SolveEquations(context.Background(), system, newton.DefaultOptions(), newton.Observer{})
	fmt.Printf("%v %.6f %v\n", result.Status, result.X, err)
	// Output: optimal [0.739085] <nil>
}

// The portfolio of least variance: minimise ½ xᵀΣx with weights that add up to 1.
func ExampleMatrix() {
	client, done := connect()
	defer done()

	covariance := mat.NewSymDense(2, []float64{4, 1, 1, 2})
	result, err := client.Result(context.Background(), &pb.SolveRequest{Problem: &pb.SolveRequest_Blocks{Blocks: &pb.Blocks{
		Variables: &pb.Variables{Lower: []float64{0, 0}},
		Hessian:   saddle.Matrix(covariance),
		Jacobian:  saddle.Matrix(mat.NewDense(1, 2, []float64{1, 1})),
		Rows:      &pb.Rows{Lower: []float64{1}, Upper: []float64{1}},
	}}})
	fmt.Printf("%.4f %v\n", result.GetX(), err)
	// Output: [0.2500 0.7500] <nil>
}
