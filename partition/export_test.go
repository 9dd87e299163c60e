package partition

// SmallDisks returns a disk of each kind, to fuzz from.
func SmallDisks() [][]byte {
	return [][]byte{small(GPT), small(MBR), small(Hybrid), chained(4, 0), chained(4, 8)}
}
