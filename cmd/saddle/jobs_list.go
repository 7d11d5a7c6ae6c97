package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

var jobListing = listing[pb.JobState, *pb.Job]{
	states:  "queued, running, completed, failed or cancelled",
	fetch:   (*saddle.Client).ListJobs,
	heading: "ID\tSUBMITTED\tSTATE\tATTEMPTS\tNAME\tOUTCOME",
	row: func(job *pb.Job) string {
		return fmt.Sprintf("%s\t%s\t%s\t%d\t%s\t%s", job.Id, timeCell(job.SubmitTime), wire.Word(job.State), job.Attempts,
			textCell(job.Name), outcomeCell(job.Status, job.Objective, job.Message))
	},
}

func (f *jobsFlags) listCommand() *cobra.Command {
	return jobListing.command(&f.remote, "List your jobs, newest first", "  saddle jobs list --state queued,running")
}

func (f *jobsFlags) getCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use: "get ID ...", Short: "Say how jobs stand", Args: needs("a job's id"), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: f.withClient(func(command *cobra.Command, client *saddle.Client, ids []string) error {
			var jobs []*pb.Job
			err := tryEach(ids, func(id string) error {
				job, err := client.GetJob(command.Context(), id)
				if err == nil {
					jobs = append(jobs, job)
				}
				return err
			})
			if len(jobs) == 0 {
				return err
			}
			return cmp.Or(jobListing.print(command.OutOrStdout(), jobs, asJSON), err)
		}),
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print each job as one line of protobuf JSON")
	return command
}
