package manifest

import (
	"fmt"
	"slices"
	"strings"
)

// A synonym says how one of genimage's keys is written here.
type synonym struct {
	foreign string
	beside  string // a key of the records in which the advice holds
	advice  string
}

var synonyms = []synonym{
	{"autoresize", "format", `write "size: fill"`},
	{"disk-signature", "table", `write "signature"`},
	{"disk-uuid", "table", `write "uuid"`},
	{"gpt-location", "table", `write "gpt-offset"`},
	{"in-partition-table", "format", `list what lies outside the table under the disk's "raw"`},
	{"mountpoint", "format", `give a source a "from"`},
	{"mountpoint", "from", `write "from"`},
	{"partition-table-type", "table", `write "table"`},
	{"partition-type", "format", `write "type", with an MBR byte in hexadecimal`},
	{"partition-type-uuid", "format", `write "type"`},
	{"partition-uuid", "format", `write "partuuid"`},
	{"srcpath", "format", `write "sources"`},
	{"srcpath", "from", `write "path"`},
}

// keyHint returns, in brackets, what to write in place of an unknown key.
func keyHint(name string, known []string) string {
	for _, c := range name {
		if isFalseSpace(c) {
			return fmt.Sprintf("("+falseSpace+"; type a plain space)", c)
		}
	}
	for _, s := range synonyms {
		if s.foreign == name && slices.Contains(known, s.beside) {
			return "(that is genimage's key; " + s.advice + ")"
		}
	}
	return hint(name, known, "its keys are "+strings.Join(known, ", "))
}
