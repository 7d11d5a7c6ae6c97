package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/option"
)

// seeHelp words a slip in the use of a command.
func seeHelp(command *cobra.Command, format string, args ...any) error {
	return fmt.Errorf("%w; see `%s --help`", fmt.Errorf(format, args...), command.CommandPath())
}

// explainFlag points from a flag such as --max-iter to the key that was meant.
func explainFlag(command *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && strings.Contains(command.Use, "key=value") {
		key := strings.ReplaceAll(unknown.GetSpecifiedName(), "-", "_")
		if slices.ContainsFunc(wire.Declared(), func(o option.Option) bool { return o.Key == key }) {
			return fmt.Errorf("%w; give it as %s=VALUE", err, key)
		}
	}
	return seeHelp(command, "%w", err)
}

// unknownCommand refuses the arguments of a command that only groups others.
func unknownCommand(group *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, command := range group.Commands() {
		if slices.Contains(command.SuggestFor, args[0]) {
			return fmt.Errorf("%q is not a command; did you mean %s?", args[0], command.Name())
		}
		names = append(names, command.Name())
	}
	switch word, guess := args[0], option.Nearest(args[0], names); {
	case guess != "":
		return fmt.Errorf("%q is not a command; did you mean %s?", word, guess)
	case !group.HasParent() && strings.ContainsAny(word, ".:/0123456789"):
		return fmt.Errorf("%q is not a command; to solve it, run `saddle solve %[1]s`", word)
	default:
		return seeHelp(group, "%q is not a command", word)
	}
}

// flagsOnly refuses any argument.
func flagsOnly(command *cobra.Command, args []string) error {
	if len(args) > 0 {
		return seeHelp(command, "%s takes no argument, but is given %q", command.Name(), args[0])
	}
	return nil
}

// needs refuses a command without arguments.
func needs(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return seeHelp(command, "%s needs %s", command.Name(), what)
		}
		return nil
	}
}
