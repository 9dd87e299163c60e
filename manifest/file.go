package manifest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fsconv/fsconv/internal/glob"
	"github.com/fsconv/fsconv/tree"
)

var fileRecord = &record[File]{
	noun:     "an entry of files",
	required: "path",
	check:    checkFile,
	keys: []key[File]{
		field("path", "The path in the volume. To change or remove what is there, it may be a glob.",
			innerPath, func(f *File) *string { return &f.Path }),
		setter("copy", "Make a file from this host file, as it is.", hostFile, withText(Copy)),
		setter("content", "Make a file with this text, as it is.", verbatim, withText(Content)),
		setter("template", "Make a file with this text, after replacing ${NAME} and ${PARTITION.uuid}, .partuuid and .label.",
			template, withText(Template)),
		setter("symlink", "Make a symlink to this target.", word, withText(MakeSymlink)),
		setter("device", "Make a device: c or b, then its major and minor numbers.",
			parsed(parseDevice), func(f *File, v device) { f.Action, f.Kind, f.Device = MakeDevice, v.kind, v.number }),
		setter("dir", "Make a directory.", boolean, ifTrue(MakeDir)),
		setter("remove", "Remove the path, and all below it.", boolean, ifTrue(Remove)),
		setter("mode", "The permissions, in octal.",
			parsed(parseMode), func(f *File, m tree.Mode) { f.Mode = &m }),
		field("owner", "UID:GID.",
			parsed(parseFileOwner), func(f *File) **Owner { return &f.Owner }),
		dictionary("xattrs", "Extended attributes. A value is text, 0x and hexadecimal, or 0s and base64.", setXattr),
	},
}

// actionKeys names the key that asks for each action.
var actionKeys = [...]string{
	Copy: "copy", Content: "content", Template: "template", MakeSymlink: "symlink",
	MakeDevice: "device", MakeDir: "dir", Remove: "remove",
}

var attributeKeys = []string{"mode", "owner", "xattrs"}

func withText(a Action) func(*File, string) {
	return func(f *File, text string) { f.Action, f.Text = a, text }
}

func ifTrue(a Action) func(*File, bool) {
	return func(f *File, on bool) {
		if on {
			f.Action = a
		}
	}
}

type device struct {
	kind   tree.Kind
	number tree.Device
}

var deviceKinds = map[string]tree.Kind{"c": tree.CharDevice, "b": tree.BlockDevice}

func parseDevice(text string) (device, error) {
	if words := strings.Fields(strings.ToLower(text)); len(words) == 3 {
		kind, known := deviceKinds[words[0]]
		major, majorErr := strconv.ParseUint(words[1], 10, 32)
		minor, minorErr := strconv.ParseUint(words[2], 10, 32)
		if known && majorErr == nil && minorErr == nil {
			return device{kind, tree.Device{Major: uint32(major), Minor: uint32(minor)}}, nil
		}
	}
	return device{}, fmt.Errorf("%q is not c or b with a major and a minor number (write it like c 5 1)", text)
}

func parseMode(text string) (tree.Mode, error) {
	n, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(text), "0o"), 8, 12)
	if err != nil {
		return 0, fmt.Errorf("%q is not an octal number up to 7777 (write it like 0644)", text)
	}
	return tree.Mode(n), nil
}

func parseFileOwner(text string) (*Owner, error) {
	owner, keep, err := ParseOwner(text)
	if keep {
		err = errors.New("keep is for sources (give UID:GID, or leave the key out)")
	}
	return owner, err
}

func checkFile(d *decoder, f *File, g given) {
	slices.SortFunc(f.Xattrs, func(a, b tree.Xattr) int { return strings.Compare(a.Name, b.Name) })
	// The last action in the table is the one that stuck, so a later key that
	// is there is false or invalid.
	for a := Copy; a < f.Action; a++ {
		if a != MakeDir || d.isTrue(g, actionKeys[a]) {
			d.refuse(g, "cannot go with "+actionKeys[f.Action]+" (keep one)", actionKeys[a])
		}
	}
	if f.Action == Remove {
		d.refuse(g, "cannot go with remove", attributeKeys...)
	}
	if f.Path == "" || g.unknown || slices.ContainsFunc(actionKeys[:], func(name string) bool { return !g.sound(name) }) {
		return
	}
	path := g.entries["path"].value
	if f.Action == Change || f.Action == Remove {
		if err := glob.Check(f.Path); err != nil && glob.IsPattern(f.Path) {
			d.at(path, "path: %v", err)
		}
	}
	switch {
	case f.Action == Change && !slices.ContainsFunc(attributeKeys, g.has):
		d.at(path, "nothing is to be done with %q (give one of %s; or any of %s)",
			f.Path, strings.Join(actionKeys[Copy:], ", "), strings.Join(attributeKeys, ", "))
	case f.Path == "/" && f.Action != Change && f.Action != MakeDir:
		d.refuse(g, "cannot apply to /, which is always a directory (give the whole path)", actionKeys[f.Action])
	}
}

func (d *decoder) isTrue(g given, name string) bool {
	if !g.has(name) {
		return false
	}
	on, _ := boolean.decode(d, name, g.entries[name].value)
	return on
}
