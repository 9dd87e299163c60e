package tree

// fitAttrs gives n the attributes that the format would record.
func (f *fitter) fitAttrs(n *Node, root bool) (c changes) {
	held := f.held(root)
	c.mark(gotDefaults, n.Absent&held&defaulted != 0)
	if n.Absent.Has(AttrMode) && n.Mode == 0 {
		n.Mode = n.Kind.DefaultMode()
	}
	n.Absent, n.implied = AllAttrs&^held, false

	if !held.Has(AttrOwner) {
		c.mark(lostOwner, n.UID != 0 || n.GID != 0)
		n.UID, n.GID = 0, 0
	}

	mask := held.modeMask()
	mode := n.Mode&mask | n.Kind.DefaultMode()&^mask
	if n.Kind != Symlink { // whose mode means nothing
		c.mark(lostMode, (n.Mode^mode)&ModePerm != 0)
		c.mark(lostSpecialMode, (n.Mode^mode)&ModeSpecial != 0)
	}
	n.Mode = mode

	if count := len(n.Xattrs); count > 0 {
		if !held.Has(AttrXattrs) {
			n.Xattrs = nil
		} else if f.KeepXattrs != nil {
			n.Xattrs = f.KeepXattrs(n)
		}
		c.mark(lostXattrs, len(n.Xattrs) < count)
	}

	c.mark(filledHoles, !held.Has(AttrHoles) && n.hasHoles())
	return c | f.fitModTime(n, held) | f.fitOtherTimes(n, held)
}

// defaulted are the attributes that a target needs a value for.
const defaulted = AttrOwner | AttrMode | AttrModTime

func (f *fitter) fitModTime(n *Node, held Attr) (c changes) {
	switch t := n.ModTime; {
	case !held.Has(AttrModTime):
		onlyRoot := f.Attrs.Has(AttrModTime)
		c.mark(lostTime, !t.IsZero() && !onlyRoot)
		c.mark(lostRootTime, !t.IsZero() && onlyRoot)
		n.ModTime = Time{}
	case t.IsZero():
		n.ModTime, _ = f.fitTime(f.now)
	default:
		var clamped bool
		n.ModTime, clamped = f.fitTime(t)
		c.mark(clampedTime, clamped)
		c.mark(roundedTime, !clamped && n.ModTime != t)
	}
	return c
}

func (f *fitter) fitOtherTimes(n *Node, held Attr) (c changes) {
	fit := func(t *Time, attr Attr) {
		if t.IsZero() {
			return
		}
		fitted, clamped := f.fitTime(*t)
		if !held.Has(attr) {
			fitted = Time{}
		}
		c.mark(lostOtherTimes, clamped || fitted.IsZero())
		*t = fitted
	}
	fit(&n.AccessTime, AttrAccessTime)
	fit(&n.ChangeTime, AttrChangeTime)
	fit(&n.BirthTime, AttrBirthTime)
	return c
}

func (f *fitter) fitTime(t Time) (fitted Time, clamped bool) {
	switch t = t.Truncate(f.TimeStep); {
	case f.MinTime.after(t):
		return f.MinTime, true
	case t.after(f.MaxTime):
		return f.MaxTime.Truncate(f.TimeStep), true
	}
	return t, false
}

func (n *Node) hasHoles() bool {
	if _, sparse := n.Content.(Sparse); !sparse {
		return false
	}
	for e := range n.Data(1) {
		return e.Length < n.Size
	}
	return n.Size > 0
}
