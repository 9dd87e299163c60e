package manifest

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/fsconv/fsconv/tree"
)

func setXattr(d *decoder, f *File, e entry) {
	name := e.key.Value
	if space, rest, _ := strings.Cut(name, "."); space == "" || rest == "" || strings.ContainsRune(name, 0) {
		d.at(e.key, "xattrs: %q is not a full name such as user.comment or security.capability", name)
	}
	text, ok := d.text(name, e.value)
	if ok && e.value.Tag != binaryTag {
		var err error
		if text, err = parseXattrValue(text); err != nil {
			d.at(e.value, "%s: %v", name, err)
		}
	}
	f.Xattrs = append(f.Xattrs, tree.Xattr{Name: name, Value: text})
}

// parseXattrValue reads the three encodings that getfattr prints.
func parseXattrValue(text string) (string, error) {
	var decode func(string) ([]byte, error)
	var encoding string
	switch prefix := strings.ToLower(text[:min(2, len(text))]); prefix {
	case "0x":
		decode, encoding = hex.DecodeString, "pairs of hexadecimal digits"
	case "0s":
		decode, encoding = base64.StdEncoding.DecodeString, "base64"
	default:
		return text, nil
	}
	data, err := decode(text[2:])
	if err != nil {
		return "", fmt.Errorf("%s must be followed by %s (to store such text, encode all of it)", text[:2], encoding)
	}
	return string(data), nil
}
