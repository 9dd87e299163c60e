package manifest

import "testing"

func TestGenimageKeysAreTranslated(t *testing.T) {
	wantErrors(t, volume("autoresize: true"), Options{}, `3:3 "size: fill"`)
	wantErrors(t, volume("sources: [{path: a, mountpoint: /boot}]"), Options{}, `3:23 write "from"`)
	wantErrors(t, "gpt-location: 1M\n"+volume("label: a"), Options{}, `1:1 "gpt-offset"`)
	wantErrors(t, volume("disk-uuid: a"), Options{}, "3:3 its keys are") // a partition's uuid is another thing
}
