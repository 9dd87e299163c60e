package ext4

// A table computes an array of records when it is read, so that the workers of
// a copy share the job. encode is called concurrently, with zeroed bytes.
type table struct {
	size   int64 // of a record
	encode func(into []byte, index int64)
}

// ReadAt implements [io.ReaderAt] for a zeroed p.
func (t table) ReadAt(p []byte, offset int64) (int, error) {
	for rest := p; len(rest) > 0; {
		index, skip, n := offset/t.size, offset%t.size, int(t.size)
		if skip == 0 && len(rest) >= n {
			t.encode(rest[:n], index)
		} else {
			record := make([]byte, t.size)
			t.encode(record, index)
			n = copy(rest, record[skip:])
		}
		rest, offset = rest[n:], offset+int64(n)
	}
	return len(p), nil
}
