package main

import (
	"fmt"

	"github.com/spf13/cobra"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
	pb "github.com/saddle/saddle/gen/saddle/v1"
)

// watch shows and saves a job, or another call's solve, as `saddle solve` does its own.
type watch struct {
	outputFlags
	from int64

	id      string
	shown   report.Printer
	history report.History
}

// watching completes a command with the flags and the checks of one that watches.
func (r *remote) watching(command *cobra.Command, follow func(*watch, *cobra.Command, *saddle.Client) error) *cobra.Command {
	w := new(watch)
	command.Flags().Int64Var(&w.from, "from-position", 0, "with --json, the `position` of the first event to print")
	w.addOutputFlags(command.Flags())
	command.Use, command.Args, command.ValidArgsFunction = "watch ID", needs("a "+r.noun+"'s id"), cobra.NoFileCompletions
	command.RunE = r.withClient(func(command *cobra.Command, client *saddle.Client, ids []string) error {
		if len(ids) > 1 {
			return seeHelp(command, "watch follows one %s, but is given %d ids", r.noun, len(ids))
		}
		if w.from != 0 && (!w.json || w.out != "" || w.plot != "") {
			return fmt.Errorf("--from-position %d leaves out events that the table, --out and --plot need; give it with --json alone", w.from)
		}
		if err := w.checkOutputs(ids[0], 1); err != nil {
			return err
		}
		w.id, w.shown = ids[0], w.printer(command, ids[0])
		return follow(w, command, client)
	})
	return command
}

// skipsProgress reports whether the result alone will do.
func (w *watch) skipsProgress() bool { return w.quiet && w.plot == "" }

func (w *watch) show(event *pb.SolveResponse) error {
	w.history.Record(event)
	return w.shown.Event(event)
}

// conclude saves what the flags ask for, and turns the status into the command's.
func (w *watch) conclude(name string, status pb.Status) error {
	if err := w.save(name, []*report.History{&w.history}); err != nil || status == pb.Status_STATUS_OPTIMAL {
		return err
	}
	return errNotSolved
}
