package fat

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/fsconv/fsconv/internal/ondisk/fat"
	"github.com/fsconv/fsconv/tree"
)

// A spelling says how much of a name its short name can carry.
type spelling uint8

const (
	aliased   spelling = iota // not an 8.3 name: it gets one with a number
	mixedCase                 // all but the case, which needs a long name
	exact                     // all, with the help of the case flags
)

// spell returns the short name that a name is by itself, if it is one.
func spell(name string) (fat.ShortName, fat.Case, spelling) {
	base, extension, _ := strings.Cut(name, ".")
	if base == "" || len(base) > fat.BaseSize || len(extension) > fat.ExtensionSize {
		return fat.ShortName{}, 0, aliased
	}
	short := fat.NewShortName(base, extension)
	baseCase, baseFits := raise(short[:len(base)], fat.LowerBase)
	extensionCase, extensionFits := raise(short[fat.BaseSize:][:len(extension)], fat.LowerExtension)
	if how := min(baseFits, extensionFits); how != exact {
		return short, 0, how
	}
	return short, baseCase | extensionCase, exact
}

// raise turns a field into upper case, and returns flag if it had lower case.
func raise(field []byte, flag fat.Case) (lower fat.Case, how spelling) {
	upper := false
	for i, c := range field {
		switch {
		case c >= 'a' && c <= 'z':
			field[i], lower = c-'a'+'A', flag
		case c >= 'A' && c <= 'Z':
			upper = true
		case !fat.ValidInShort(rune(c)):
			return 0, aliased
		}
	}
	if upper && lower != 0 {
		return 0, mixedCase
	}
	return lower, exact
}

func utf16Length(name string) (units int) {
	for _, r := range name {
		units += utf16.RuneLen(r)
	}
	return units
}

// A namer gives out the short names of one directory.
type namer struct {
	// taken starts with the names that are short by themselves, so that no
	// alias can hide an entry from a driver that looks for its long name.
	taken map[fat.ShortName]bool
	// tried counts how far each series of aliases has been searched. A series is
	// those that differ only in a number of one width, and its key is its first.
	// Names with different stems share the wider series, so counting by stem
	// would search those again and again.
	tried map[fat.ShortName]int
}

func newNamer(dir *tree.Node) namer {
	n := namer{taken: map[fat.ShortName]bool{}, tried: map[fat.ShortName]int{}}
	for _, e := range dir.Entries() {
		if short, _, how := spell(e.Name); how != aliased {
			n.taken[short] = true
		}
	}
	return n
}

// alias returns the free short name with the lowest number, as in LONGNA~1.TXT.
// A directory has too few entries to use up five digits.
func (n namer) alias(name string) fat.ShortName {
	stem, extension := strings.TrimLeft(name, ". "), ""
	if dot := strings.LastIndexByte(stem, '.'); dot >= 0 {
		stem, extension = stem[:dot], stem[dot+1:]
	}
	stem, extension = strings.Map(shortRune, stem), strings.Map(shortRune, extension)

	for first := 1; ; first *= 10 {
		series := numbered(stem, first, extension)
		for number := first + n.tried[series]; number < first*10; number++ {
			n.tried[series]++
			if short := numbered(stem, number, extension); !n.taken[short] {
				n.taken[short] = true
				return short
			}
		}
	}
}

func numbered(stem string, number int, extension string) fat.ShortName {
	tail := "~" + strconv.Itoa(number)
	return fat.NewShortName(stem[:min(len(stem), fat.BaseSize-len(tail))]+tail, extension)
}

// shortRune returns what stands for r in an alias, or -1 if nothing does.
// Aliases are ASCII, and so mean the same in every code page.
func shortRune(r rune) rune {
	switch upper := unicode.ToUpper(r); {
	case r == ' ' || r == '.':
		return -1
	case fat.ValidInShort(upper):
		return upper
	default:
		return '_'
	}
}
