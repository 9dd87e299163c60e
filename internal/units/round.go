package units

// Integer is any type in which sizes and counts are kept.
type Integer interface {
	~int | ~int32 | ~int64 | ~uint16 | ~uint32 | ~uint64
}

// CeilDiv returns how many units cover n, which must not be negative.
func CeilDiv[T Integer](n, unit T) T {
	if n%unit != 0 {
		return n/unit + 1
	}
	return n / unit
}

// RoundUp returns the first multiple of unit that is not below n.
func RoundUp[T Integer](n, unit T) T { return CeilDiv(n, unit) * unit }
