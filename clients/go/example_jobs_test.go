package saddle_test

import (
	"context"
	"fmt"
	"log"
	"os"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/service"
)

// serveJobs stands in for `saddle serve --data DIR`.
func serveJobs() (address string, stop func()) {
	config := service.DefaultConfig()
	var err error
	if config.Jobs.Data, err = os.MkdirTemp("", "jobs"); err != nil {
		log.Panic(err)
	}
	server, err := service.NewServer(config)
	if err != nil {
		log.Panic(err)
	}
	listener, err := server.Listen("127.0.0.1:0")
	if err != nil {
		log.Panic(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan error)
	go func() { stopped <- server.Serve(ctx, listener) }()
	return listener.Addr().String(), func() {
		cancel()
		if err := <-stopped; err != nil {
			log.Print(err)
		}
		os.RemoveAll(config.Jobs.Data)
	}
}

// Queue one job for each scenario, and come back for the answers.
func ExampleClient_SubmitJob() {
	address, stop := serveJobs()
	defer stop()
	client, err := saddle.NewClient(address)
	if err != nil {
		log.Panic(err)
	}
	defer client.Close()

	ctx := context.Background()
	for _, demand := range []int{6, 12} {
		name := fmt.Sprint("demand ", demand)
		problem := &pb.SolveRequest_Formulas{Formulas: &pb.Formulas{
			Variables:   []*pb.Variable{{Name: "x"}, {Name: "y"}},
			Objective:   &pb.Formulas_Minimize{Minimize: "x^2 + 2*y^2"},
			Constraints: []string{fmt.Sprint("x + y = ", demand)},
		}}
		if _, err := client.SubmitJob(ctx, &pb.SubmitJobRequest{Solve: &pb.SolveRequest{Problem: problem}, Name: name, IdempotencyKey: name}); err != nil {
			log.Panic(err)
		}
	}
	for job, err := range client.ListJobs(ctx) {
		if err != nil {
			log.Panic(err)
		}
		result, err := client.JobResult(ctx, job.Id)
		if err != nil {
			log.Panic(err)
		}
		fmt.Printf("%s: %.3f\n", job.Name, result.X)
	}
	// Output:
	// demand 12: [8.000 4.000]
	// demand 6: [4.000 2.000]
}
