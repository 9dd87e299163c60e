package tree

import (
	"errors"
	"io"
	"path"
	"slices"
	"strings"
	"testing"
)

// build makes a tree from lines such as "dir/", "file=text", "link->target" and
// "name=>other", a hard link. Parents that are not named are implied.
func build(t testing.TB, specs ...string) *Node {
	t.Helper()
	root := NewDir()
	for _, spec := range specs {
		var n *Node
		name, value, _ := strings.Cut(spec, "=")
		if link, target, ok := strings.Cut(spec, "->"); ok {
			name, n = link, &Node{Kind: Symlink, Mode: 0o777, Target: target}
		} else if other, ok := strings.CutPrefix(value, ">"); ok {
			n = root.Lookup(other)
		} else if strings.HasSuffix(spec, "/") {
			n = &Node{Kind: Dir, Mode: 0o755}
		} else {
			n = file(value)
		}
		name = path.Clean("/" + name)
		dir, err := root.MkdirAll(path.Dir(name))
		if err != nil {
			t.Fatal(err)
		}
		dir.Set(path.Base(name), n)
	}
	return root
}

func file(text string) *Node {
	return &Node{Mode: 0o644, Size: int64(len(text)), Content: Bytes([]byte(text))}
}

// wantTree compares a tree with every line that would build it.
func wantTree(t *testing.T, root *Node, want ...string) {
	t.Helper()
	var got []string
	first := map[*Node]string{}
	for p, n := range root.All() {
		p = p[1:]
		switch other, again := first[n]; {
		case p == "":
		case again:
			got = append(got, p+"=>"+other)
			continue
		case n.Kind == Dir:
			got = append(got, p+"/")
		case n.Kind == Symlink:
			got = append(got, p+"->"+n.Target)
		default:
			text, err := io.ReadAll(n.Reader())
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, p+"="+string(text))
		}
		first[n] = p
	}
	if !slices.Equal(got, want) {
		t.Errorf("tree is %q, want %q", got, want)
	}
}

func wantUnsupported(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !errors.Is(err, ErrUnsupported) {
		t.Fatalf("error is %v, want an ErrUnsupported", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q lacks %q", err, part)
		}
	}
}

// holey is content that is fill inside its extents, and counts the bytes read.
type holey struct {
	extents []Extent
	fill    byte
	read    int
}

func (h *holey) Extents() []Extent { return h.extents }

func (h *holey) ReadAt(p []byte, offset int64) (int, error) {
	clear(p)
	for _, e := range h.extents {
		for i := max(e.Offset, offset); i < min(e.End(), offset+int64(len(p))); i++ {
			p[i-offset] = h.fill
		}
	}
	h.read += len(p)
	return len(p), nil
}

var everything = Traits{Kinds: AllKinds, HardLinks: LinkableKinds, Attrs: AllAttrs}
