package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/bilevel-codec/bilevel/internal/archive"
	"github.com/bilevel-codec/bilevel/internal/convert"
)

func verifyCommand() *cobra.Command {
	s := new(settings)
	cmd := s.command(&cobra.Command{
		Use:     "verify FILE...",
		Short:   "Decode each archive and check it, writing nothing",
		Example: "  bilevel verify -r archive",
	}, func(cmd *cobra.Command, args []string) error {
		b := batch{settings: s, verb: "verified", line: func(r *report) string { return display(r.File) + ": ok" }}
		return b.run(s.gather(args, true, archive.Named), func(t task, o *convert.Options, r *report) error {
			in, err := openInput(t.path)
			if err != nil {
				return err
			}
			defer in.Close()
			summary, err := archive.Decompress(cmd.Context(), io.Discard, in.File, &o.Options)
			if r.Verified = err == nil; r.Verified {
				r.describe(summary)
			}
			return err
		})
	})
	s.batchFlags(cmd)
	return cmd
}
