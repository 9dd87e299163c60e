package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fsconv/fsconv/manifest"
)

func newSchema(c *console) *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print a JSON Schema of the manifest, for editors",
		Long: `Print a JSON Schema of the manifest, with which an editor completes, explains
and checks its keys. For an editor that uses yaml-language-server, save it beside
the manifest, and start the manifest with this line:

  # yaml-language-server: $schema=fsconv.schema.json`,
		Example: `  fsconv schema > fsconv.schema.json`,
		Args:    operands(),
		RunE: func(*cobra.Command, []string) error {
			schema, err := manifest.Schema()
			if err == nil {
				fmt.Fprintf(c.out, "%s\n", schema)
			}
			return err
		},
	}
}
