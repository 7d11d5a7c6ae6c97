// Saddle solves sparse nonlinear programs, and serves solves over gRPC.
package main

import (
	"os"

	"github.com/spf13/cobra"
)

func main() {
	root := &cobra.Command{Use: "saddle", SilenceUsage: true}
	root.AddCommand(newServeCommand())
	if root.Execute() != nil {
		os.Exit(2)
	}
}
