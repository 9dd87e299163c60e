package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/fsconv/fsconv/builder"
	"github.com/fsconv/fsconv/manifest"
	"github.com/fsconv/fsconv/partition"
	"github.com/fsconv/fsconv/writers"
)

func newConvert(c *console) *cobra.Command {
	var (
		conversion builder.Conversion
		output     outputFlags
	)
	cmd := &cobra.Command{
		Use:   "convert SOURCE... -o OUT",
		Short: "Write sources as one volume or archive",
		Long: `Merge the sources, in order, and write them as one volume or archive. Whatever
the target cannot hold gets a note or an error. OUT appears whole or not at all.

` + sourceHelp + "\n\n" + luxHelp,
		Example: `  fsconv convert rootfs/ -o root.lxfs
  fsconv convert rootfs.tar.gz overlay/ -o disk.img --to lxfs-v1 --table mbr --size 64M
  fsconv convert disk.img@root -o root.tar.zst --exclude '*.log'
  git archive HEAD | fsconv convert - -o src.lxfs -O block-size=4096 --dry-run`,
		Args: operands("SOURCE..."),
		RunE: func(cmd *cobra.Command, args []string) error {
			if output.options.Output == "" && !output.dryRun {
				return usageError(cmd, "missing -o OUT")
			}
			conversion.Sources = args
			return output.produce(cmd, c, func(o builder.Options) (*builder.Build, error) {
				return builder.PlanConversion(cmd.Context(), conversion, o)
			})
		},
	}
	addConversionFlags(cmd, &conversion)
	output.add(cmd, c)
	return cmd
}

func addConversionFlags(cmd *cobra.Command, v *builder.Conversion) {
	parseTable := func(text string) (*partition.Scheme, error) {
		scheme, err := partition.ParseScheme(text)
		return &scheme, err
	}
	parseFree := func(text string) (*manifest.Free, error) { return manifest.ParseFree(text, flagSectorSize) }
	formats := strings.Join(writers.Names(), ", ")

	flags := cmd.Flags()
	flags.StringVar(&v.Format, "to", "", "the `FORMAT` to write: "+formats+" (default: by OUT's extension)")
	flags.Var(into(&v.Table, parseTable), "table", "the partition `TABLE`: none, mbr, gpt or hybrid (default none)")
	flags.Var(into(&v.Size, parseSize), "size", "the `SIZE` to make it (default: as small as fits)")
	flags.Var(into(&v.Free, parseFree), "free", "with no --size, leave this `SIZE` or share free (default 10%)")
	flags.StringVar(&v.Label, "label", "", "the volume's `LABEL` (default: the source's)")
	flags.Var(intoOwner(&v.Owner, &v.KeepOwners), "owner", "give every path to `UID:GID`; keep leaves a directory's own")
	flags.StringArrayVar(&v.Exclude, "exclude", nil, "leave out the paths that match `GLOB` (repeatable)")
	flags.VarP(intoMap(&v.Options), "option", "O", "set an option of the format, as `OPTION=VALUE` (repeatable)")
	flags.BoolVar(&v.FollowSymlinks, "follow-symlinks", false, "replace symlinks by what they name inside the tree")
	flags.BoolVar(&v.SkipUnsupported, "skip-unsupported", false, "leave out, and list, the paths that the target cannot hold")
	flags.BoolVar(&v.Strict, "strict", false, "fail if any attribute would be lost")
}
