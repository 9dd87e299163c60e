package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fsconv/fsconv/internal/units"
	"github.com/fsconv/fsconv/readers"
	"github.com/fsconv/fsconv/tree"
)

func newCheck(c *console) *cobra.Command {
	var (
		source sourceFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "check IMAGE",
		Short: "Look for damage in an image",
		Long: `Check the partition table and every partition, or only the one that @ picks.
Nothing is written. A partition in a format that fsconv does not read is listed
as not checked.

Exit status: 0 no damage (leftovers and warnings endanger nothing), 1 damage,
2 the image could not be checked.`,
		Example: `  fsconv check disk.img
  fsconv check --json disk.img@root`,
		Args: operands("IMAGE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			report, err := check(cmd.Context(), &source, args[0])
			if err != nil {
				return err
			}
			if asJSON {
				err = c.printJSON(report)
			} else {
				report.print(c)
			}
			if err == nil && report.Damaged {
				return errFound
			}
			return err
		},
	}
	addJSONFlag(cmd, &asJSON)
	source.add(cmd, c)
	return cmd
}

type checkReport struct {
	Image      text            `json:"image"`
	Damaged    bool            `json:"damaged"`
	Findings   []finding       `json:"findings"` // in the table or the container
	Partitions []checkedVolume `json:"partitions"`
}

type checkedVolume struct {
	Number   int       `json:"number"` // 0 for a bare volume
	Name     text      `json:"name,omitempty"`
	Format   string    `json:"format,omitempty"`
	Checked  bool      `json:"checked"`
	Reason   text      `json:"reason,omitempty"` // why not
	Damaged  bool      `json:"damaged"`
	Findings []finding `json:"findings"`
}

type finding struct {
	Severity readers.Severity `json:"severity"`
	Path     text             `json:"path,omitempty"`
	Block    *int64           `json:"block,omitempty"`
	Message  text             `json:"message"`
	line     string
}

func newFinding(f readers.Finding) finding {
	result := finding{Severity: f.Severity, Path: text(f.Path), Message: text(f.Message), line: f.String()}
	if f.Block != readers.NoBlock {
		result.Block = &f.Block
	}
	return result
}

// findings turns messages that have no path or block into findings.
func findings(severity readers.Severity, messages ...string) []finding {
	return mapped(messages, func(message string) finding {
		return newFinding(readers.Finding{Severity: severity, Block: readers.NoBlock, Message: message})
	})
}

func (f finding) isDamage() bool { return f.Severity == readers.Damage }

func check(ctx context.Context, flags *sourceFlags, name string) (*checkReport, error) {
	r := &checkReport{Image: text(name), Findings: []finding{}, Partitions: []checkedVolume{}}
	source, err := flags.open(ctx, name)
	if errors.Is(err, tree.ErrDamaged) {
		r.Damaged, r.Findings = true, findings(readers.Damage, strings.TrimPrefix(err.Error(), name+": "))
		return r, nil
	} else if err != nil {
		return nil, err
	}
	defer source.Close()

	if source.Table != nil {
		r.Findings = findings(readers.Damage, source.Table.Problems()...)
		r.Damaged = len(r.Findings) > 0
	}
	r.Findings = append(r.Findings, findings(readers.Warning, warnings(source)...)...)
	for _, volume := range chosenVolumes(source) {
		v, err := checkVolume(ctx, volume, source.Table != nil && source.Picked == nil)
		if err != nil {
			return nil, err
		}
		r.Partitions, r.Damaged = append(r.Partitions, v), r.Damaged || v.Damaged
	}
	return r, nil
}

// checkVolume passes over a volume in a format that we do not read only if it
// is optional: one that was asked for by itself must not seem to have passed.
func checkVolume(ctx context.Context, volume *readers.Volume, optional bool) (checkedVolume, error) {
	v := checkedVolume{Format: volume.Format, Checked: true}
	if p := volume.Partition; p != nil {
		v.Number, v.Name = p.Number, text(p.Name)
	}
	found, err := volume.Check(ctx)
	v.Findings = mapped(found, newFinding)
	switch {
	case errors.Is(err, tree.ErrDamaged):
		v.Findings = append(v.Findings, findings(readers.Damage, err.Error())...)
	case optional && isForeign(volume):
		v.Checked, v.Reason = false, text(whyUnreadable(volume))
	case err != nil:
		return v, err
	}
	v.Damaged = slices.ContainsFunc(v.Findings, finding.isDamage)
	return v, nil
}

func (r *checkReport) print(c *console) {
	image := escapeMessage(string(r.Image))
	printFindings(c, image, r.Findings)
	for _, v := range r.Partitions {
		title := image + when(v.Number > 0, ": "+partitionTitle(v.Number, string(v.Name)))
		printFindings(c, title, v.Findings)
		fmt.Fprintf(c.out, "%s: %s\n", title, v.verdict())
	}
	if len(r.Partitions) == 0 && !r.Damaged {
		fmt.Fprintf(c.out, "%s: no partitions\n", image)
	}
}

func printFindings(c *console, title string, found []finding) {
	for _, f := range found {
		fmt.Fprintf(c.out, "%s: %s: %s\n", title, f.Severity, escape(f.line, isControl))
	}
}

func (v checkedVolume) verdict() string {
	format := when(v.Format != "", v.Format+", ")
	switch {
	case !v.Checked:
		return "not checked: " + escapeMessage(string(v.Reason))
	case v.Damaged:
		return format + "damaged, " + units.Count(len(v.Findings), "finding")
	case len(v.Findings) > 0:
		return format + "no damage, " + units.Count(len(v.Findings), "finding")
	}
	return format + "clean"
}
