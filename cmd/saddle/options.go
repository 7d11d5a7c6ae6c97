package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/cmd/saddle/internal/ampl"
	"github.com/saddle/saddle/interior"
	"github.com/saddle/saddle/internal/api/wire"
	"github.com/saddle/saddle/internal/base/option"
	"github.com/saddle/saddle/newton"
)

func newOptionsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "options",
		Short: "List the key=value options, with their defaults and ranges",
		Args:  flagsOnly,
		Run:   func(command *cobra.Command, _ []string) { printOptions(command.OutOrStdout()) },
	}
}

type optionGroup struct {
	title   string
	options []option.Option
}

// optionGroups sorts the declared options by what takes them. The help and docs/options.md follow from it.
func optionGroups() []optionGroup {
	shared := append(option.List(new(wire.Choice)), option.List(new(newton.Settings))...)
	own := func(options any) []option.Option {
		return slices.DeleteFunc(option.List(options), func(o option.Option) bool {
			return slices.ContainsFunc(shared, func(s option.Option) bool { return s.Key == o.Key })
		})
	}
	return []optionGroup{
		{"Both algorithms", shared},
		{"Nonlinear programs: algorithm=interior", own(new(interior.Options))},
		{"Systems of equations: algorithm=newton", own(new(newton.Options))},
		{"With -AMPL only", option.List(new(ampl.Options))},
	}
}

func printOptions(w io.Writer) {
	var b strings.Builder
	for _, group := range optionGroups() {
		fmt.Fprintf(&b, "%s\n", group.title)
		for _, o := range group.options {
			fmt.Fprintf(&b, "  %-25s %s\n  %25s %s\n", o.Key+"="+o.Default, o.Help, "", o.Valid())
		}
		b.WriteString("\n")
	}
	fmt.Fprint(w, b.String(), "With -AMPL, option_file_name, output_file, server and Ipopt's options are read too: see docs/ampl.md.\n")
}
