//go:build manual

package main

import (
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// The manual's generator is left out of the product, whose start it would slow.
// Run it with: go run -tags manual ./cmd/bilevel manual FOLDER
func init() { extraCommands = append(extraCommands, manualCommand) }

func manualCommand() *cobra.Command {
	return &cobra.Command{
		Use: "manual FOLDER", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := os.MkdirAll(args[0], 0o777); err != nil {
				return err
			}
			cmd.Root().DisableAutoGenTag = true
			return doc.GenManTree(cmd.Root(), &doc.GenManHeader{Section: "1", Source: "bilevel"}, args[0])
		},
	}
}
