package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/internal/api/engine"
	"github.com/saddle/saddle/internal/api/wire"
)

// completeSolve offers the examples or the files, then the keys, then a key's values.
func completeSolve(_ *cobra.Command, args []string, typed string) (offers []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		for _, example := range (engine.Engine{}).Capabilities().GetExamples() {
			if typed != "" && strings.HasPrefix(example.Name, typed) {
				offers = append(offers, cobra.CompletionWithDesc(example.Name, example.Description))
			}
		}
		return offers, cobra.ShellCompDirectiveDefault
	}
	key, value, keyed := strings.Cut(typed, "=")
	for _, o := range wire.Declared() {
		if !keyed && strings.HasPrefix(o.Key, key) {
			offers = append(offers, cobra.CompletionWithDesc(o.Key+"=", o.Help))
		}
		for _, choice := range o.Choices {
			if keyed && o.Key == key && strings.HasPrefix(choice, value) {
				offers = append(offers, key+"="+choice)
			}
		}
	}
	if keyed {
		return offers, cobra.ShellCompDirectiveNoFileComp
	}
	return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// completeFiles limits the completion of each flag to files with its extensions.
func completeFiles(command *cobra.Command, extensions map[string][]string) {
	for flag, dotted := range extensions {
		bare := strings.Split(strings.Join(dotted, "")[1:], ".")
		cobra.CheckErr(command.MarkFlagFilename(flag, bare...))
	}
}
