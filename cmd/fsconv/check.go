package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fsconv/fsconv/readers"
	"github.com/fsconv/fsconv/tree"
)

func newCheck(c *console) *cobra.Command {
	var (
		source           sourceFlags
		asJSON, toRepair bool
	)
	cmd := &cobra.Command{
		Use:   "check IMAGE",
		Short: "Look for damage in an image",
		Long: `Check the partition table and every partition, or only the one that @ picks.
A partition in a format that fsconv does not read is listed as not checked.

Nothing is written without --repair. That finishes a change that was cut short
and takes back leaked space, in the formats that put can change. It never writes
to a volume that has damage.

Exit status: 0 no damage (leftovers and warnings endanger nothing), 1 damage,
2 the image could not be checked.`,
		Example: `  fsconv check disk.img
  fsconv check --json disk.img@root
  fsconv check --repair disk.img`,
		Args: operands("IMAGE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			var report *checkReport
			var err error
			if toRepair {
				report, err = repair(cmd.Context(), c, &source, args[0])
			} else {
				report, err = check(cmd.Context(), &source, args[0])
			}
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
	cmd.Flags().BoolVar(&toRepair, "repair", false, "recover from a crash and take back leaked space, then check")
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
	Master   int       `json:"master,omitempty"` // of a slave: the partition whose check covers it
	Checked  bool      `json:"checked"`
	Reason   text      `json:"reason,omitempty"` // why not
	Damaged  bool      `json:"damaged"`
	Findings []finding `json:"findings"`

	Repair *repairJSON `json:"repair,omitempty"`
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
// An optional slave is left to its master.
func checkVolume(ctx context.Context, volume *readers.Volume, optional bool) (checkedVolume, error) {
	v := checkedVolume{Format: volume.Format, Checked: true}
	if p := volume.Partition; p != nil {
		v.Number, v.Name = p.Number, text(p.Name)
	}
	if optional && volume.Master != nil {
		v.Master, v.Findings = volume.Master.Partition.Number, []finding{}
		return v, nil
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
