package scan

import (
	"slices"
	"strings"
)

// A Path is a place in a walk. It becomes a string only if a finding needs it.
// The nil Path stands for the volume as a whole.
type Path struct {
	parent *Path
	name   string
	depth  int
}

// Root returns the path "/".
func Root() *Path { return new(Path) }

// Join returns the path of a name in the directory p.
func (p *Path) Join(name string) *Path { return &Path{p, name, p.depth + 1} }

// Name returns the last element.
func (p *Path) Name() string { return p.name }

func (p *Path) String() string {
	if p == nil {
		return ""
	}
	var names []string
	for ; p.parent != nil; p = p.parent {
		names = append(names, p.name)
	}
	slices.Reverse(names)
	return "/" + strings.Join(names, "/")
}
