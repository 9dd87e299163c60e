package edit_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/fsconv/fsconv/internal/scan"
	"github.com/fsconv/fsconv/internal/testkit/imagetest"
	"github.com/fsconv/fsconv/internal/testkit/powercut"
	"github.com/fsconv/fsconv/tree"
)

var effort = flag.Int("effort", 1, "multiplies the seeded tries; above 1, the power is cut in every geometry")

func TestPowerCuts(t *testing.T) {
	each := eachFormat
	if *effort > 1 {
		each = eachGeometry
	}
	each(t, func(t *testing.T, g geometry) {
		_, limits := g.writer(t)
		for _, s := range scenarios(g, limits) {
			t.Run(s.name, func(t *testing.T) {
				f := s.prepare(t, g)
				noError(t, newOutage(f).during(s.ops...))
			})
		}
	})
}

func TestPowerCutsWithoutBarriersDoHarm(t *testing.T) {
	eachFormat(t, func(t *testing.T, g geometry) {
		s := scenario{start: imagetest.Paths{"f": noise(2*g.block, 1)}}
		o := newOutage(s.prepare(t, g))
		o.ignoreSyncs = true
		if err := o.during(put("w/f", noise(3*g.block, 2))); !errors.Is(err, errCrash) {
			t.Errorf("no crash does harm on a disk that ignores syncs: %v", err)
		}
	})
}

// prepare returns a volume on which the scenario can start. It has files on
// both sides of /w that must stay as they are.
func (s scenario) prepare(t *testing.T, g geometry) *fixture {
	t.Helper()
	paths := imagetest.Paths{
		"bare": imagetest.Dir(), "keep/a": noise(g.block+7, 90),
		"w": imagetest.Dir(attrsOf(92)...), "z": noise(9, 93),
	}
	for name, n := range s.start {
		paths["w/"+name] = n
	}
	f := g.used(t, paths, room{s.room.blocks + 32, s.room.inodes + 12})
	for _, op := range s.before {
		noError(t, f.play(op))
	}
	if s.grows {
		grown, err := f.after(session(s.ops...))
		noError(t, err)
		plain, err := f.after(session(put("bare/f", noise(1, 1))))
		noError(t, err)
		if grown.free(t).bytes >= plain.free(t).bytes {
			t.Fatal("the directory does not grow")
		}
	}
	return f
}

// errCrash marks a fault that shows only when the power is cut.
var errCrash = errors.New("after a crash")

// An outage cuts the power in every way while a fixture is changed.
type outage struct {
	*fixture
	samples     int
	ignoreSyncs bool
	crashes     int
	aftermaths  map[string]bool // the kinds of findings whose repair has been cut
}

func newOutage(f *fixture) *outage {
	return &outage{fixture: f, samples: 4 * *effort, aftermaths: map[string]bool{"": true}}
}

// during makes the operations, and tries every crash on the way.
func (o *outage) during(ops ...operation) error {
	m := o.model.clone()
	states := []snapshot{m.snapshot()}
	for _, op := range ops {
		op.model(m)
		states = append(states, m.snapshot())
	}
	trace, err := o.trace(session(ops...))
	if err != nil {
		return err
	}
	before := slices.Clone(o.image)
	trace.Apply(o.image)
	o.model = m
	if err := o.verify(); err != nil {
		return fmt.Errorf("%v, with the power on: %w", ops, err)
	}
	if o.ignoreSyncs {
		trace = trace.WithoutSyncs()
	}
	if err := o.cut(before, trace, states, true); err != nil {
		return fmt.Errorf("%v: %w", ops, err)
	}
	return nil
}

// cut tries every crash of a trace. If again is set, it also cuts the repair of
// the first crash that has each kind of aftermath.
func (o *outage) cut(image []byte, trace *powercut.Trace, states []snapshot, again bool) error {
	samples := o.samples
	if !again {
		samples /= 4
	}
	for crash := range trace.Crashes(image, samples) {
		o.crashes++
		if err := guard(func() error { return o.survive(crash.Image, states, again) }); err != nil {
			return fmt.Errorf("%w: %w\nthe power was %s\nthe writes were:\n%s", errCrash, err, crash, trace)
		}
	}
	return nil
}

// survive holds what a crash has left to every promise.
func (o *outage) survive(image []byte, states []snapshot, again bool) error {
	v := o.on(image)
	findings, err := v.sound()
	if err != nil {
		return err
	}
	left, err := v.snapshot()
	if err != nil {
		return err
	}
	if err := left.isMixOf(states...); err != nil {
		return err
	}
	if err := repairs(v, left); err != nil {
		return fmt.Errorf("repair: %w", err)
	}
	if err := o.editsOn(v, left); err != nil {
		return fmt.Errorf("a further edit without a repair: %w", err)
	}
	if kind := aftermath(findings); again && !o.aftermaths[kind] {
		o.aftermaths[kind] = true
		trace, err := v.trace(repair)
		if err == nil {
			err = o.cut(image, trace, []snapshot{left}, false)
		}
		if err != nil {
			return fmt.Errorf("the power was cut again in the repair: %w\nbefore that", err)
		}
	}
	return nil
}

// repairs verifies that a repair leaves no finding, and the tree as it is.
func repairs(v volume, want snapshot) error {
	v, err := v.after(repair)
	if err != nil {
		return err
	}
	if err := v.clean(); err != nil {
		return err
	}
	got, err := v.snapshot()
	if err != nil {
		return err
	}
	return got.equals(want)
}

// editsOn verifies an edit of what a crash has left: by turns a new file beside
// the change that was cut short, and one in the space of all that it touched.
func (o *outage) editsOn(v volume, left snapshot) error {
	name, file := "/w/after", noise(v.block+1, 99)
	ops, want := only(mkdirAll("w"), put(name, file)), maps.Clone(left)
	if left["/w"].present && o.crashes%3 == 0 {
		ops = append(only(removeAll("w")), ops...)
		maps.DeleteFunc(want, func(path string, _ record) bool { return strings.HasPrefix(path+"/", "/w/") })
	}
	if !want["/w"].present {
		want["/w"] = o.model.record(tree.NewDir())
	}
	want[name] = o.model.record(file)
	v, err := v.after(session(ops...))
	if err != nil {
		return err
	}
	if _, err := v.sound(); err != nil {
		return fmt.Errorf("%v: %w", ops, err)
	}
	got, err := v.snapshot()
	if err == nil {
		err = got.isMixOf(want)
	}
	if err != nil {
		return fmt.Errorf("%v: %w", ops, err)
	}
	return nil
}

var firstWords = regexp.MustCompile(`[a-z_A-Z]{4,}`)

// aftermath names the kinds of some findings, whatever their numbers.
func aftermath(findings []scan.Finding) (kinds string) {
	seen := make(map[string]bool)
	for _, f := range findings {
		if kind := firstWords.FindString(f.Message); !seen[kind] {
			seen[kind], kinds = true, kinds+kind+" "
		}
	}
	return kinds
}

// guard turns a panic into an error, so that a failure tells what led to it.
func guard(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return f()
}
