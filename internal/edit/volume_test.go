package edit_test

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/fsconv/fsconv/internal/edit"
	"github.com/fsconv/fsconv/internal/edit/stage"
	"github.com/fsconv/fsconv/internal/plan"
	"github.com/fsconv/fsconv/internal/scan"
	"github.com/fsconv/fsconv/internal/testkit/imagetest"
	"github.com/fsconv/fsconv/internal/testkit/powercut"
	"github.com/fsconv/fsconv/tree"
	"github.com/fsconv/fsconv/writers"
)

// editTime is the time of every edit, which no node has before.
var editTime = tree.Unix(1_800_000_000, 0)

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A volume is a file system at a place on a disk. It is a value: a change gives
// another volume, whose disk is a stage on top of this one's.
type volume struct {
	geometry
	ctx    context.Context
	disk   *scan.Device
	place  tree.Extent
	others []tree.Extent
}

// on returns the volume at the same place in an image.
func (v volume) on(image []byte) volume {
	v.disk = scan.NewDevice(bytes.NewReader(image), int64(len(image)))
	return v
}

func (v volume) open() (scan.Volume, error) {
	device := v.disk.Slice(v.place.Offset, v.place.Length)
	for _, e := range v.others {
		device.Others = append(device.Others, v.disk.Slice(e.Offset, e.Length))
	}
	if !v.reader.Probe(device) {
		return nil, fmt.Errorf("the volume is not recognised as %s", v.format)
	}
	return v.reader.Open(device)
}

func (v volume) tree() (*tree.Node, error) {
	opened, err := v.open()
	if err != nil {
		return nil, err
	}
	root, _, err := scan.Read(v.ctx, opened, scan.Options{})
	return root, err
}

func (v volume) snapshot() (snapshot, error) {
	root, err := v.tree()
	if err != nil {
		return nil, fmt.Errorf("read: %w", err)
	}
	return snapshotOf(root)
}

// sound returns the findings of a check, and an error if one is damage.
func (v volume) sound() ([]scan.Finding, error) {
	opened, err := v.open()
	if err != nil {
		return nil, fmt.Errorf("check: %w", err)
	}
	findings, err := scan.Check(v.ctx, opened, scan.Options{})
	for _, f := range findings {
		if f.Severity == scan.Damage {
			return nil, fmt.Errorf("check finds damage: %s", f)
		}
	}
	return findings, err
}

// clean returns an error if a check has any finding but the known ones.
func (v volume) clean(known ...scan.Finding) error {
	findings, err := v.sound()
	for _, f := range findings {
		if !slices.Contains(known, f) {
			return fmt.Errorf("check finds a %s: %s", f.Severity, f)
		}
	}
	return err
}

// A space is what a volume has free.
type space struct{ bytes, inodes int64 }

func (v volume) free(t *testing.T) space {
	t.Helper()
	opened, err := v.open()
	noError(t, err)
	info, err := scan.Describe(opened)
	noError(t, err)
	return space{info.Free, info.FreeInodes}
}

// A change stages something on a volume.
type change func(ctx context.Context, v *stage.Volume, format string) error

// session is the change that makes the operations, in one session.
func session(ops ...operation) change {
	return func(ctx context.Context, v *stage.Volume, format string) error {
		s, err := edit.Open(ctx, v, format, edit.Options{Time: editTime})
		if err != nil {
			return fmt.Errorf("open: %w", err)
		}
		for _, op := range ops {
			if err := op.edit(s); err != nil {
				return fmt.Errorf("%s: %w", op.name, err)
			}
		}
		_, err = s.Close()
		return err
	}
}

func repair(ctx context.Context, v *stage.Volume, format string) error {
	_, err := edit.Repair(ctx, v, format, edit.Options{Time: editTime})
	return err
}

func (v volume) stage(c change) (*stage.Stage, error) {
	s := stage.New(v.disk)
	staged := s.Volume(v.place, v.others...)
	if err := c(v.ctx, staged, v.format); err != nil {
		return nil, err
	}
	return s, staged.Err()
}

// after returns the volume as a change would leave it.
func (v volume) after(c change) (volume, error) {
	s, err := v.stage(c)
	if err == nil {
		v.disk = scan.NewDevice(s, v.disk.Size())
	}
	return v, err
}

// trace returns the writes and syncs that a change plays.
func (v volume) trace(c change) (*powercut.Trace, error) {
	s, err := v.stage(c)
	if err != nil {
		return nil, err
	}
	trace := new(powercut.Trace)
	return trace, s.Play(v.ctx, trace)
}

// A fixture is an image that is edited in place, and the tree that it should hold.
type fixture struct {
	volume
	image []byte
	model model
	known []scan.Finding // that the image came with
}

// play makes the operations in one session, on the image and on the model.
func (f *fixture) play(ops ...operation) error {
	trace, err := f.trace(session(ops...))
	if err != nil {
		return err
	}
	trace.Apply(f.image)
	for _, op := range ops {
		op.model(f.model)
	}
	return nil
}

// verify compares the image with the model, and checks it.
func (f *fixture) verify() error {
	if err := f.clean(f.known...); err != nil {
		return err
	}
	got, err := f.snapshot()
	if err != nil {
		return err
	}
	return got.equals(f.model.snapshot())
}

func (g geometry) writer(t *testing.T) (*plan.Format, tree.Limits) {
	t.Helper()
	format, err := writers.Lookup(g.format)
	noError(t, err)
	limits, err := format.Limits(plan.Settings{Options: g.options, SectorSize: 512})
	noError(t, err)
	return format, limits
}

// A room is what a new volume has to spare.
type room struct{ blocks, inodes int64 }

// build writes a volume that has these paths and as near to this room as the
// format comes. It leaves the free space as the writer does.
func (g geometry) build(t *testing.T, paths imagetest.Paths, spare room) (*fixture, *plan.Plan) {
	t.Helper()
	format, limits := g.writer(t)
	m := model{imagetest.Tree(paths).Clone(), limits}
	_, err := tree.Fit(m.root, limits, tree.FitOptions{Time: imagetest.Time})
	noError(t, err)
	r := plan.Request{Settings: plan.Settings{Options: plan.Options{}}, Free: plan.Free{Bytes: spare.blocks * g.block}}
	maps.Copy(r.Options, g.options)
	if g.inodes {
		nodes := make(map[*tree.Node]bool)
		for _, n := range m.root.All() {
			nodes[n] = true
		}
		r.Options["inodes"] = strconv.FormatInt(int64(len(nodes))+1+spare.inodes, 10)
	}
	p, err := imagetest.Plan(t, format, m.root, r)
	noError(t, err)
	if excess := (p.Free - r.Free.Bytes) / 4096 * 4096; excess > 0 { // A format may have a least automatic size.
		r.Size, r.Free = p.Size-excess, plan.Free{}
		if smaller, err := imagetest.Plan(t, format, m.root, r); err == nil {
			p = smaller
		}
	}
	image := imagetest.Emit(t, p)
	v := volume{geometry: g, ctx: t.Context(), place: tree.Extent{Length: p.Size}}
	return &fixture{volume: v.on(image), image: image, model: m}, p
}

// used is like build, but the free space holds garbage.
func (g geometry) used(t *testing.T, paths imagetest.Paths, spare room) *fixture {
	t.Helper()
	f, p := g.build(t, paths, spare)
	var unused int64
	for _, e := range p.Unused {
		_, _ = rand.NewChaCha8([32]byte{}).Read(f.image[e.Offset:e.End()])
		unused += e.Length
	}
	if unused < p.Free { // The free blocks are on a list, so only deleted files can soil them.
		f.fill(t, "junk", spare.blocks)
		noError(t, f.play(removeAll("junk")))
	}
	noError(t, f.verify())
	return f
}
