package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/status"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/cmd/saddle/internal/input"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

type jobsFlags struct{ remote }

func newJobsCommand() *cobra.Command {
	f := &jobsFlags{newRemote("job")}
	return f.group(&cobra.Command{
		Use:   "jobs",
		Short: "Queue solves on a server, and come back for them",
		Long:  "A job outlives the command that submits it, its worker and the server. The server needs --data or --nats.",
		Example: `  saddle serve --data jobs &
  id=$(saddle jobs submit P1:200)
  saddle jobs watch $id --out answer.json
  saddle jobs list --state failed`,
	}, f.submitCommand(), f.watchCommand(), f.getCommand(), f.listCommand(), f.cancelCommand(), f.deleteCommand())
}

func (f *jobsFlags) submitCommand() *cobra.Command {
	var solve requestFlags
	var request pb.SubmitJobRequest
	command := &cobra.Command{
		Use:               "submit INPUT [key=value ...]",
		Short:             "Queue a solve, and print the job's id",
		Long:              "Queue a solve, and print the job's id once it is on the server's disk. INPUT and the keys are those of `saddle solve`.",
		Example:           "  saddle jobs submit model.nl tol=1e-6 --name winter --idempotency-key run-17",
		Args:              needs("a file or an example"),
		ValidArgsFunction: completeSolve,
	}
	command.RunE = f.withClient(func(command *cobra.Command, client *saddle.Client, args []string) (err error) {
		if request.Solve, err = solve.oneRequest(command, args); err != nil {
			return err
		}
		if !command.Flags().Changed("name") {
			request.Name = defaultJobName(args[0])
		}
		if !utf8.ValidString(request.Name) || !utf8.ValidString(request.IdempotencyKey) {
			return errors.New("--name or --idempotency-key is not UTF-8; give it in that encoding")
		}
		job, err := client.SubmitJob(command.Context(), &request)
		if fault := status.Convert(err); err != nil {
			inSolve := errors.New(strings.TrimPrefix(fault.Message(), "solve."))
			return status.Error(fault.Code(), input.Explain(inSolve, args[0]))
		}
		_, err = fmt.Fprintln(command.OutOrStdout(), job.Id)
		return err
	})
	flags := command.Flags()
	flags.StringVar(&request.Name, "name", "", "a label for the job (default INPUT)")
	flags.StringVar(&request.IdempotencyKey, "idempotency-key", "", "makes it safe to repeat the command: the same `key` gives the same job")
	solve.addRequestFlags(flags)
	return command
}

// defaultJobName keeps the end of an input's path, which tells the most.
func defaultJobName(path string) string {
	const longest = 200
	return strings.ToValidUTF8(path[max(len(path)-longest, 0):], "")
}

func (f *jobsFlags) cancelCommand() *cobra.Command {
	command := f.forEach("cancel", "Stop jobs; a running one keeps its best point so far", func(ctx context.Context, client *saddle.Client, id string) (string, error) {
		job, err := client.CancelJob(ctx, id)
		switch state := job.GetState(); state {
		case pb.JobState_JOB_STATE_RUNNING:
			return "stopping", err
		case pb.JobState_JOB_STATE_CANCELLED:
			return "cancelled", err
		default:
			return "had already " + wire.Word(state), err
		}
	})
	command.SuggestFor = []string{"stop"}
	return command
}

func (f *jobsFlags) deleteCommand() *cobra.Command {
	return f.forEach("delete", "Remove jobs with their results, stopping any that run", func(ctx context.Context, client *saddle.Client, id string) (string, error) {
		return "deleted", client.DeleteJob(ctx, id)
	})
}
