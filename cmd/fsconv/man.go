package main

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

// newMan returns a command for those who package fsconv, which --help leaves out.
func newMan(*console) *cobra.Command {
	return &cobra.Command{
		Use:   "man DIR",
		Short: "Write the man pages",
		Long: `Write a man page for fsconv and for each of its commands into DIR, which is made
if it is missing. The pages are dated by SOURCE_DATE_EPOCH, or not at all.`,
		Example: `  fsconv man ~/.local/share/man/man1`,
		Hidden:  true,
		Args:    operands("DIR"),
		RunE: func(cmd *cobra.Command, args []string) error {
			date, err := sourceDateEpoch()
			if err != nil {
				return err
			}
			if err := os.MkdirAll(args[0], 0o777); err != nil {
				return err
			}
			for _, subject := range append(subcommands(cmd.Root()), cmd.Root()) {
				name := filepath.Join(args[0], pageName(subject)+".1")
				if err := os.WriteFile(name, manPage(subject, date), 0o666); err != nil {
					return err
				}
			}
			return nil
		},
	}
}
