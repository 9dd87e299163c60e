package manifest

import (
	"regexp"
	"strings"
	"unicode"
)

// isFalseSpace reports whether c looks like a space but is none to YAML, as
// does the no-break space that comes with text from a web page.
func isFalseSpace(c rune) bool { return c != ' ' && unicode.Is(unicode.Zs, c) }

const falseSpace = "%U looks like a space, but YAML takes it for a letter"

// separators matches the places where YAML needs true spaces: the indentation,
// and after the colon of a key.
var separators = regexp.MustCompile(`(?m)^[\p{Zs}-]+|:\p{Zs}+`)

// explainFalseSpaces reports each false space among the separators, if they are
// all that keeps text from being YAML.
func (r *report) explainFalseSpaces(text string) bool {
	mended := separators.ReplaceAllStringFunc(text, func(s string) string {
		return strings.Map(func(c rune) rune {
			if isFalseSpace(c) {
				return ' '
			}
			return c
		}, s)
	})
	if mended == text {
		return false
	}
	if _, err := parseYAML(mended); err != nil {
		return false
	}
	for i, line := range strings.Split(text, "\n") {
		for _, span := range separators.FindAllStringIndex(line, -1) {
			if at := strings.IndexFunc(line[span[0]:span[1]], isFalseSpace); at >= 0 {
				_, column := endOf(line[:span[0]+at])
				r.add(i+1, column, falseSpace+" (type a plain space)", []rune(line)[column-1])
				break
			}
		}
	}
	return true
}
