package manifest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/fsconv/fsconv/tree"
)

var fileRecord = &record[File]{
	name:     "file",
	noun:     "an entry of files",
	required: []string{"path"},
	check:    checkFile,
	keys: []key[File]{
		field("path", "The path in the volume. To change or remove what is there, it may be a glob.",
			innerPath, func(f *File) *string { return &f.Path }),
		action(Copy, "Make a file from this host file, as it is.", hostFile, setText),
		action(Content, "Make a file with this text, as it is.", verbatim, setText),
		action(Template, "Make a file with this text, after replacing ${NAME} and ${PARTITION.uuid}, .partuuid and .label.", template, setText),
		action(MakeSymlink, "Make a symlink to this target.", word, setText),
		action(MakeDevice, "Make a device: c or b, then its major and minor numbers.", parsed(parseDevice), setDevice),
		action(MakeDir, "Make a directory.", boolean, ifTrue),
		action(Remove, "Remove the path, and all below it.", boolean, ifTrue),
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

// action declares the key of a, which no other action may go with. set stores
// the value, and reports whether it asks for the action.
func action[V any](a Action, help string, v value[V], set func(*File, V) bool) key[File] {
	name := actionKeys[a]
	return key[File]{keyInfo{name, help, v.shape}, func(d *decoder, f *File, n *yaml.Node) {
		switch decoded, ok := v.decode(d, name, n); {
		case !ok || !set(f, decoded):
		case f.Action != Change:
			d.at(n, "%s cannot go with %s (keep one)", name, actionKeys[f.Action])
		default:
			f.Action = a
		}
	}}
}

func setText(f *File, text string) bool {
	f.Text = text
	return true
}

func setDevice(f *File, v device) bool {
	f.Kind, f.Device = v.kind, v.number
	return true
}

func ifTrue(_ *File, on bool) bool { return on }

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
	if f.Action == Remove {
		d.refuse(g, "cannot go with remove", attributeKeys...)
	}
	if f.Path == "" || g.unknown || slices.ContainsFunc(actionKeys[:], func(name string) bool { return !g.sound(name) }) {
		return
	}
	switch {
	case f.Action == Change && !slices.ContainsFunc(attributeKeys, g.has):
		d.at(g.entries["path"].value, "nothing is to be done with %q (give one of %s; or any of %s)",
			f.Path, strings.Join(actionKeys[Copy:], ", "), strings.Join(attributeKeys, ", "))
	case f.Path == "/" && f.Action != Change && f.Action != MakeDir:
		d.refuse(g, "cannot apply to /, which is always a directory (give the whole path)", actionKeys[f.Action])
	}
}
