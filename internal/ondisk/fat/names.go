package fat

import (
	"strings"
	"unicode"
)

// ValidInLong reports whether a long name may hold r.
func ValidInLong(r rune) bool { return r >= ' ' && !strings.ContainsRune(`"*/:<>?\|`, r) }

// ValidInShort reports whether a short name may hold r in every code page.
// Spaces are left out: they are valid, but many programs stumble over them.
func ValidInShort(r rune) bool {
	return r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || strings.ContainsRune("!#$%&'()-@^_`{}~", r)
}

// Fold maps names that a driver would take for the same to one string. Windows
// compares names in upper case and Linux in lower, one UTF-16 unit at a time.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		// No driver's table takes a letter from outside ASCII into it, as
		// Unicode does with the dotless i and the Kelvin sign.
		folded := unicode.ToUpper(unicode.ToLower(r))
		if r > 0xFFFF || r > unicode.MaxASCII && folded <= unicode.MaxASCII {
			return r
		}
		return folded
	}, name)
}
