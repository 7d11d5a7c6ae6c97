package service_test

import (
	"context"
	"fmt"
	"log"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/service"
)

// A server inside a program, with a limit of its own.
func Example() {
	config := service.DefaultConfig()
	config.Limits.Variables = 1000
	server, err := service.NewServer(config)
	if err != nil {
		log.Fatal(err)
	}
	listener, err := server.Listen("127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	client, err := saddle.NewClient(listener.Addr().String())
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go func() { _ = server.Serve(ctx, listener) }()

	_, err = client.Result(ctx, &pb.SolveRequest{Problem: &pb.SolveRequest_Blocks{Blocks: &pb.Blocks{Variables: &pb.Variables{Count: 5000}}}})
	fmt.Println(err)
	// Output: rpc error: code = ResourceExhausted desc = the problem has 5000 variables, and the limit is 1000 (--max-variables)
}
