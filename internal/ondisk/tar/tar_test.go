package tar

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/fsconv/fsconv/tree"
)

func TestFieldsAdjoin(t *testing.T) {
	for _, layout := range []struct {
		start, end int
		fields     []field
	}{
		{0, 257, []field{fieldName, fieldMode, fieldUID, fieldGID, fieldSize, fieldModTime, fieldChecksum, fieldType, fieldLink}},
		{257, 500, []field{fieldMagic, fieldUser, fieldGroup, fieldMajor, fieldMinor, ustarPrefix}},
		{345, 369, []field{gnuAccessTime, gnuChangeTime}},
		{386, 495, []field{gnuSparse, gnuRealSize}},
		{345, 500, []field{starPrefix, starAccessTime, starChangeTime}},
		{508, 512, []field{starMagic}},
		{0, 505, []field{sparseExtension}},
	} {
		at := layout.start
		for _, f := range layout.fields {
			if f.offset != at {
				t.Errorf("%s is at %d, want %d", f.name, f.offset, at)
			}
			at += f.size
		}
		if at != layout.end {
			t.Errorf("the fields from %d end at %d, want %d", layout.start, at, layout.end)
		}
	}
}

func TestNumbers(t *testing.T) {
	for n, want := range map[int64]string{
		0:             "00000000000\x00",
		1<<33 - 1:     "77777777777\x00",
		1 << 33:       "\x80\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00\x00",
		math.MaxInt64: "\x80\x00\x00\x00\x7f" + strings.Repeat("\xff", 7),
		-2:            strings.Repeat("\xff", 11) + "\xfe",
	} {
		var b Block
		fieldSize.setNumber(&b, n)
		if got, ok := fieldSize.number(&b); string(fieldSize.of(&b)) != want || got != n || !ok {
			t.Errorf("%d is written as %q and read as %d, %v", n, fieldSize.of(&b), got, ok)
		}
	}
	for raw, valid := range map[string]bool{"   17 ": true, "000000000017": true, "18": false, "1 7": false, "\x80\x01": false} {
		var b Block
		copy(fieldSize.of(&b), raw)
		if n, ok := fieldSize.number(&b); ok != valid || ok && n != 0o17 {
			t.Errorf("%q is read as %d, %v", raw, n, ok)
		}
	}
}

func TestRecordCountsItself(t *testing.T) {
	for size := range 1100 {
		value := strings.Repeat("\n", size)
		data := AppendRecord(nil, "k", value)
		records, err := ParseRecords(nil, data)
		if err != nil || records[0] != (Record{"k", value}) || !strings.HasPrefix(string(data), strconv.Itoa(len(data))+" ") {
			t.Fatalf("%q is read as %q, %v", data, records, err)
		}
	}
}

func TestTimes(t *testing.T) {
	for text, want := range map[string]tree.Time{
		"0": tree.Unix(0, 0), "10.000000001": tree.Unix(10, 1), "-1.25": tree.Unix(-2, 75e7), "-0.5": tree.Unix(-1, 5e8),
	} {
		if got, err := (Record{Value: text}).Time(); got != want || err != nil || formatTime(want) != text {
			t.Errorf("%s is read as %v, %v, and written as %s", text, got, err, formatTime(want))
		}
	}
}
