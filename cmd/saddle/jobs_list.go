package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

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
			return cmp.Or(printJobs(command.OutOrStdout(), jobs, asJSON), err)
		}),
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print each job as one line of protobuf JSON")
	return command
}

func (f *jobsFlags) listCommand() *cobra.Command {
	const valid = "queued, running, completed, failed or cancelled"
	var list listFlags
	command := &cobra.Command{Use: "list", Short: "List your jobs, newest first", Example: "  saddle jobs list --state queued,running", Args: flagsOnly}
	command.RunE = f.withClient(func(command *cobra.Command, client *saddle.Client, _ []string) error {
		states := make([]pb.JobState, len(list.states))
		for i, word := range list.states {
			if states[i] = wire.Enum[pb.JobState](word); states[i] == pb.JobState_JOB_STATE_UNSPECIFIED {
				return fmt.Errorf("--state: %q is not valid; give %s", word, valid)
			}
		}
		jobs, err := firstOf(client.ListJobs(command.Context(), states...), list.most)
		if err != nil {
			return err
		}
		return printJobs(command.OutOrStdout(), jobs, list.json)
	})
	list.addListFlags(command.Flags(), f.noun, valid)
	return command
}

func printJobs(w io.Writer, jobs []*pb.Job, asJSON bool) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if !asJSON {
		fmt.Fprintln(table, "ID\tSUBMITTED\tSTATE\tATTEMPTS\tNAME\tOUTCOME")
	}
	for _, job := range jobs {
		if asJSON {
			if err := report.WriteJSON(w, job); err != nil {
				return err
			}
			continue
		}
		outcome := job.Message
		if job.Status != pb.Status_STATUS_UNSPECIFIED {
			if outcome = report.StatusWords(job.Status); !math.IsNaN(job.Objective) {
				outcome += fmt.Sprintf(", objective %.10g", job.Objective)
			}
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%s\t%s\n", job.Id, job.SubmitTime.AsTime().Local().Format(time.DateTime),
			wire.Word(job.State), job.Attempts, report.Printable(cmp.Or(job.Name, "-")), report.Printable(cmp.Or(outcome, "-")))
	}
	return table.Flush()
}
