package gpt

import (
	"encoding/binary"
	"reflect"
	"testing"
)

func TestRecordsMatchUEFI(t *testing.T) {
	checkRecord[Header](t, HeaderSize, 0, 8, 12, HeaderCRCOffset, 20, 24, 32, 40, 48, 56, 72, 80, 84, 88)
	checkRecord[Entry](t, EntrySize, 0, 16, 32, 40, 48, 56)
}

func checkRecord[T Header | Entry](t *testing.T, size int, offsets ...int) {
	t.Helper()
	record, at := reflect.TypeFor[T](), 0
	for i := range record.NumField() {
		field := record.Field(i)
		if at != offsets[i] {
			t.Errorf("%v.%s is at %d, want %d", record, field.Name, at, offsets[i])
		}
		at += int(field.Type.Size())
	}
	if got := binary.Size(new(T)); got != size {
		t.Errorf("%v has %d bytes, want %d", record, got, size)
	}
}

func TestGUIDOrder(t *testing.T) {
	esp := GUID([]byte("\x28\x73\x2a\xc1\x1f\xf8\xd2\x11\xba\x4b\x00\xa0\xc9\x3e\xc9\x3b"))
	if got, want := esp.UUID().String(), "c12a7328-f81f-11d2-ba4b-00a0c93ec93b"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
