package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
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

// group makes command the parent of others, which share its flags.
func (r *remote) group(command *cobra.Command, others ...*cobra.Command) *cobra.Command {
	command.Args = unknownCommand
	command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
	r.server.AddFlags(command.PersistentFlags())
	command.AddCommand(others...)
	return command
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
