package main

import (
	"context"
	"fmt"
	"iter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	saddle "github.com/saddle/saddle/clients/go"
	"github.com/saddle/saddle/cmd/saddle/internal/route"
)

// remote holds the flags that all of `saddle jobs`, or all of `saddle solves`, share.
type remote struct {
	server route.Server
	noun   string // "job" or "solve"
}

func newRemote(noun string) remote {
	return remote{server: route.Server{Address: defaultAddress}, noun: noun}
}

// withClient makes a command of a body that calls the server.
func (r *remote) withClient(body func(*cobra.Command, *saddle.Client, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		client, err := r.server.Client()
		if err != nil {
			return err
		}
		defer client.Close()
		return r.server.Advise(body(command, client, args))
	}
}

// forEach returns a command that acts on each id given, and prints what became of it.
func (r *remote) forEach(name, short string, act func(context.Context, *saddle.Client, string) (string, error)) *cobra.Command {
	return &cobra.Command{
		Use: name + " ID ...", Short: short, Args: needs("a " + r.noun + "'s id"), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: r.withClient(func(command *cobra.Command, client *saddle.Client, ids []string) error {
			return tryEach(ids, func(id string) error {
				outcome, err := act(command.Context(), client, id)
				if err == nil {
					fmt.Fprintln(command.OutOrStdout(), id, outcome)
				}
				return err
			})
		}),
	}
}

// tryEach goes on past an id that is unknown. It returns the last error, and prints those before it.
func tryEach(ids []string, try func(id string) error) (last error) {
	for _, id := range ids {
		err := try(id)
		if err == nil {
			continue
		}
		if last != nil {
			complain(last)
		}
		if last = err; status.Code(err) == codes.Unavailable || status.Code(err) == codes.Unauthenticated {
			break // and so would every other
		}
	}
	return last
}

// listFlags holds the flags of a command that lists.
type listFlags struct {
	json   bool
	states []string
	most   uint
}

func (f *listFlags) addListFlags(flags *pflag.FlagSet, noun, states string) {
	flags.BoolVar(&f.json, "json", false, "print each "+noun+" as one line of protobuf JSON")
	flags.StringSliceVar(&f.states, "state", nil, "list only these `states`: "+states)
	flags.UintVar(&f.most, "limit", 0, "list at most this `number` of "+noun+"s (default all)")
}

// firstOf collects a listing up to most items, of which 0 is all.
func firstOf[Item any](listing iter.Seq2[Item, error], most uint) (items []Item, _ error) {
	for item, err := range listing {
		if err != nil {
			return nil, err
		}
		if items = append(items, item); uint(len(items)) == most {
			break
		}
	}
	return items, nil
}

// watchFlags holds the flags of a command that watches. It shows and saves a solve as `saddle solve` does.
type watchFlags struct {
	outputFlags
	from int64
}

func (w *watchFlags) addWatchFlags(flags *pflag.FlagSet) {
	flags.Int64Var(&w.from, "from-position", 0, "with --json, the `position` of the first event to print")
	w.addOutputFlags(flags)
}

func (w *watchFlags) check(command *cobra.Command, noun string, ids []string) error {
	if len(ids) > 1 {
		return seeHelp(command, "watch follows one %s, but is given %d ids", noun, len(ids))
	}
	if w.from != 0 && (!w.json || w.out != "" || w.plot != "") {
		return fmt.Errorf("--from-position %d leaves out events that the table, --out and --plot need; give it with --json alone", w.from)
	}
	return w.checkOutputs(ids[0], 1)
}
