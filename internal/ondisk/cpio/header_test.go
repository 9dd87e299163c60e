package cpio

import (
	"strings"
	"testing"

	"github.com/fsconv/fsconv/tree"
)

func TestFieldsLieAsSpecified(t *testing.T) {
	const text = "070702" + "00000001" + "000081A4" + "00000003" + "00000004" + "00000005" + "FEDCBA98" + "00000007" +
		"00000008" + "00000009" + "0000000A" + "0000000B" + "0000000C" + "0000000D"
	want := Header{
		HasSum: true, Inode: 1, Mode: 0o100644, UID: 3, GID: 4, Links: 5, ModTime: 0xfedcba98, Size: 7,
		Home: tree.Device{Major: 8, Minor: 9}, Device: tree.Device{Major: 10, Minor: 11}, NameSize: 12, Sum: 13,
	}
	if got := string(want.Encode(nil)); got != text || HeaderSize != 110 || SumOffset != 102 {
		t.Errorf("encoded as %s", got)
	}
	for _, text := range []string{text, strings.ToLower(text)} {
		var got Header
		if err := got.Decode([]byte(text)); err != nil || got != want {
			t.Errorf("decoded as %+v, %v", got, err)
		}
	}
}
