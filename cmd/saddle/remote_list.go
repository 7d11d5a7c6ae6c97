package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/known/timestamppb"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/cmd/saddle/internal/report"
	pb "github.com/saddle/saddle/gen/saddle/v1"
	"github.com/saddle/saddle/internal/api/wire"
)

// stateEnum is pb.JobState or pb.SolveState.
type stateEnum interface {
	~int32
	protoreflect.Enum
}

// listing says how jobs, or solves, are fetched and shown.
type listing[State stateEnum, Item proto.Message] struct {
	states  string // the words that --state takes
	fetch   func(*saddle.Client, context.Context, ...State) iter.Seq2[Item, error]
	heading string            // between tabs
	row     func(Item) string // likewise
}

func (l listing[State, Item]) command(r *remote, short, example string) *cobra.Command {
	command := &cobra.Command{Use: "list", Short: short, Example: example, Args: flagsOnly}
	flags := command.Flags()
	asJSON := flags.Bool("json", false, "print each "+r.noun+" as one line of protobuf JSON")
	words := flags.StringSlice("state", nil, "list only these `states`: "+l.states)
	most := flags.Uint("limit", 0, "list at most this `number` of "+r.noun+"s (default all)")
	command.RunE = r.withClient(func(command *cobra.Command, client *saddle.Client, _ []string) error {
		states := make([]State, len(*words))
		for i, word := range *words {
			if states[i] = wire.Enum[State](word); states[i] == 0 {
				return fmt.Errorf("--state: %q is not valid; give %s", word, l.states)
			}
		}
		items, err := firstOf(l.fetch(client, command.Context(), states...), *most)
		if err != nil {
			return err
		}
		return l.print(command.OutOrStdout(), items, *asJSON)
	})
	return command
}

// firstOf collects up to most items, of which 0 is all.
func firstOf[Item any](all iter.Seq2[Item, error], most uint) (items []Item, _ error) {
	for item, err := range all {
		if err != nil {
			return nil, err
		}
		if items = append(items, item); uint(len(items)) == most {
			break
		}
	}
	return items, nil
}

func (l listing[State, Item]) print(w io.Writer, items []Item, asJSON bool) error {
	if asJSON {
		for _, item := range items {
			if err := report.WriteJSON(w, item); err != nil {
				return err
			}
		}
		return nil
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, l.heading)
	for _, item := range items {
		fmt.Fprintln(table, l.row(item))
	}
	return table.Flush()
}

func timeCell(t *timestamppb.Timestamp) string { return t.AsTime().Local().Format(time.DateTime) }

func textCell(text string) string { return report.Printable(cmp.Or(text, "-")) }

// outcomeCell gives the verdict if there is a result, and otherwise the message.
func outcomeCell(status pb.Status, objective float64, message string) string {
	switch {
	case status == pb.Status_STATUS_UNSPECIFIED:
		return textCell(message)
	case math.IsNaN(objective):
		return report.StatusWords(status)
	default:
		return fmt.Sprintf("%s, objective %.10g", report.StatusWords(status), objective)
	}
}
