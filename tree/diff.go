package tree

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// A Difference is one way in which two trees disagree about a path.
type Difference struct {
	Path string `json:"path"`
	What Aspect `json:"what"`
	A    string `json:"a"` // the value in each tree, for people
	B    string `json:"b"`
}

// Aspect names the subject of a [Difference].
type Aspect string

// The aspects. Later releases may add more.
const (
	DiffPresence  Aspect = "presence" // one value is a kind, and the other [Missing]
	DiffKind      Aspect = "kind"
	DiffHardLinks Aspect = "hard-links"
	DiffMode      Aspect = "mode"
	DiffOwner     Aspect = "owner"
	DiffModTime   Aspect = "time"
	DiffXattr     Aspect = "xattr"
	DiffTarget    Aspect = "target"
	DiffDevice    Aspect = "device"
	DiffSize      Aspect = "size"
	DiffContent   Aspect = "content"
)

// Missing is the value of a path or an xattr that a tree lacks.
const Missing = "missing"

// Diff compares two trees in all that both of their formats hold, and returns
// the differences in the order of [Node.All].
//
// Holes equal zeros, and modification times are compared at the coarser step.
// Other times, the modes of symlinks, and attributes that are absent or implied
// are ignored. A directory that one tree lacks is one difference, and a file
// that has the same names in both is compared under the first.
func Diff(ctx context.Context, a, b *Node, ta, tb Traits) ([]Difference, error) {
	group, ctx := errgroup.WithContext(ctx)
	files := make(chan pair, 256)
	d := differ{
		ctx: ctx,
		both: Traits{
			HardLinks: ta.HardLinks & tb.HardLinks & LinkableKinds,
			Attrs:     ta.Attrs & tb.Attrs,
			RootLacks: ta.RootLacks | tb.RootLacks,
			TimeStep:  max(ta.TimeStep, tb.TimeStep),
		},
		firstA: map[*Node]*place{},
		firstB: map[*Node]*place{},
		files:  files,
	}
	for range runtime.GOMAXPROCS(0) {
		group.Go(func() error { return d.compareFiles(files) })
	}
	group.Go(func() error {
		defer close(files)
		d.node(pair{new(place), a, b})
		return ctx.Err()
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(d.found, func(x, y finding) int { return cmp.Compare(x.order, y.order) })
	var differences []Difference
	for _, f := range d.found {
		differences = append(differences, f.Difference)
	}
	return differences, nil
}

// A place is a path that outlives the walk's visit to it.
type place struct {
	parent *place
	name   string
	order  int
}

func (p *place) String() string {
	var t trail
	for ; p != nil; p = p.parent {
		t = t.push(Entry{Name: p.name})
	}
	slices.Reverse(t)
	return t.String()
}

// A pair is what two trees have at one place. Either may be nil.
type pair struct {
	at   *place
	a, b *Node
}

type finding struct {
	Difference
	order int
}

type differ struct {
	ctx            context.Context
	both           Traits
	places         int
	firstA, firstB map[*Node]*place // the first name of each node
	files          chan<- pair      // whose content is still to compare

	mutex sync.Mutex
	found []finding
}

func (d *differ) report(at *place, what Aspect, a, b string) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.found = append(d.found, finding{Difference{at.String(), what, a, b}, at.order})
}

func (d *differ) node(p pair) {
	a, b := p.a, p.b
	switch {
	case a == nil:
		d.report(p.at, DiffPresence, Missing, b.Kind.String())
		return
	case b == nil:
		d.report(p.at, DiffPresence, a.Kind.String(), Missing)
		return
	case a.Kind != b.Kind:
		d.report(p.at, DiffKind, a.Kind.String(), b.Kind.String())
		return
	case d.both.HardLinks.Has(a.Kind) && d.links(p):
		return
	}
	d.attrs(p)
	switch {
	case a.Kind == Dir:
		d.entries(p)
	case a.Kind == Symlink && a.Target != b.Target:
		d.report(p.at, DiffTarget, a.Target, b.Target)
	case a.Kind.IsDevice() && a.Device != b.Device:
		d.report(p.at, DiffDevice, a.Device.String(), b.Device.String())
	case a.Kind == File && a.Size != b.Size:
		d.report(p.at, DiffSize, strconv.FormatInt(a.Size, 10), strconv.FormatInt(b.Size, 10))
	case a.Kind == File && a.Size > 0:
		select {
		case d.files <- p:
		case <-d.ctx.Done():
		}
	}
}

func (d *differ) entries(dirs pair) {
	zip(dirs.a.Entries(), dirs.b.Entries(), func(e Entry) string { return e.Name }, func(name string, a, b Entry) {
		if d.places++; d.ctx.Err() == nil {
			d.node(pair{&place{dirs.at, name, d.places}, a.Node, b.Node})
		}
	})
}

// links compares the names that two nodes have had so far, and reports whether
// the nodes have been compared before.
func (d *differ) links(p pair) (seen bool) {
	a, b := d.firstA[p.a], d.firstB[p.b]
	d.firstA[p.a], d.firstB[p.b] = cmp.Or(a, p.at), cmp.Or(b, p.at)
	if a != b {
		d.report(p.at, DiffHardLinks, linkTo(a), linkTo(b))
	}
	return a == b && a != nil
}

func linkTo(first *place) string {
	if first == nil {
		return "a file of its own"
	}
	return "a link to " + first.String()
}

func (d *differ) attrs(p pair) {
	a, b := p.a, p.b
	if a.implied || b.implied {
		return
	}
	held := d.both.held(p.at.parent == nil) &^ (a.Absent | b.Absent)
	if a.Kind != Symlink && (a.Mode^b.Mode)&held.modeMask() != 0 {
		d.report(p.at, DiffMode, a.Mode.String(), b.Mode.String())
	}
	if held.Has(AttrOwner) && (a.UID != b.UID || a.GID != b.GID) {
		d.report(p.at, DiffOwner, a.owner(), b.owner())
	}
	if held.Has(AttrModTime) && timesDiffer(a.ModTime, b.ModTime, d.both.TimeStep) {
		d.report(p.at, DiffModTime, a.ModTime.String(), b.ModTime.String())
	}
	if held.Has(AttrXattrs) {
		zip(a.Xattrs, b.Xattrs, func(x Xattr) string { return x.Name }, func(_ string, x, y Xattr) {
			if x != y {
				d.report(p.at, DiffXattr, showXattr(x), showXattr(y))
			}
		})
	}
}

func timesDiffer(a, b Time, step time.Duration) bool {
	return !a.IsZero() && !b.IsZero() && a.Truncate(step) != b.Truncate(step)
}

func showXattr(x Xattr) string {
	if x.Name == "" {
		return Missing
	}
	return fmt.Sprintf("%s=%q", x.Name, x.Value)
}

// zip visits every name in two sorted lists, with the zero T where one lacks it.
func zip[T Entry | Xattr](as, bs []T, name func(T) string, visit func(name string, a, b T)) {
	var none T
	for len(as) > 0 || len(bs) > 0 {
		order := cmp.Compare(len(bs), len(as)) // right if either is empty
		if len(as) > 0 && len(bs) > 0 {
			order = strings.Compare(name(as[0]), name(bs[0]))
		}
		switch {
		case order < 0:
			visit(name(as[0]), as[0], none)
			as = as[1:]
		case order > 0:
			visit(name(bs[0]), none, bs[0])
			bs = bs[1:]
		default:
			visit(name(as[0]), as[0], bs[0])
			as, bs = as[1:], bs[1:]
		}
	}
}
