package ext4

import (
	"slices"

	"github.com/fsconv/fsconv/internal/ondisk/ext4"
	"github.com/fsconv/fsconv/tree"
)

// inodeXattrArea is what a 256-byte inode has left after its 128 old and 32 extra bytes.
const inodeXattrArea = 256 - 128 - 32

// keepXattrs returns those of a node's xattrs that Linux would show, and that
// fit in the inode and one block. Those that grant or deny access go first.
func keepXattrs(n *tree.Node, blockSize int) []tree.Xattr {
	kept := make([]bool, len(n.Xattrs))
	space := newXattrSpace()
	for _, guards := range [...]bool{true, false} {
		for i, x := range n.Xattrs {
			stored, ok := ext4.StoreXattr(x)
			if !ok || !appliesTo(stored.Prefix, n.Kind) || guards != (stored.IsACL() || stored.Prefix == ext4.PrefixSecurity) {
				continue
			}
			if with := space.add(stored.Size()); with.inBlock() <= ext4.BlockXattrRoom(blockSize) {
				space, kept[i] = with, true
			}
		}
	}
	if !slices.Contains(kept, false) {
		return n.Xattrs
	}
	var xattrs []tree.Xattr
	for i, x := range n.Xattrs {
		if kept[i] {
			xattrs = append(xattrs, x)
		}
	}
	return xattrs
}

// appliesTo reports whether Linux lets a kind of node have such an attribute.
func appliesTo(prefix ext4.XattrPrefix, kind tree.Kind) bool {
	switch prefix {
	case ext4.PrefixUser:
		return kind == tree.File || kind == tree.Dir
	case ext4.PrefixAccessACL:
		return kind != tree.Symlink
	case ext4.PrefixDefaultACL:
		return kind == tree.Dir
	default:
		return true
	}
}

// packXattrs encodes what [keepXattrs] kept: the end of the inode, and a block
// that still lacks its checksum. Either is nil if it would be empty.
func packXattrs(xattrs []tree.Xattr, blockSize int) (inInode, block []byte) {
	if len(xattrs) == 0 {
		return nil, nil
	}
	stored := make([]ext4.Xattr, len(xattrs))
	before := make([]xattrSpace, len(xattrs))
	space := newXattrSpace()
	for i, x := range xattrs {
		stored[i], _ = ext4.StoreXattr(x)
		before[i], space = space, space.add(stored[i].Size())
	}

	// An attribute goes in the inode if those before it cannot fill what is left.
	var near, far []ext4.Xattr
	left := space.inInode()
	for i, x := range slices.Backward(stored) {
		if before[i].fills(left) {
			far = append(far, x)
		} else {
			near, left = append(near, x), left-x.Size()
		}
	}
	if len(near) > 0 {
		inInode = make([]byte, inodeXattrArea)
		ext4.EncodeInodeXattrs(inInode, near)
	}
	if len(far) > 0 {
		block = make([]byte, blockSize)
		ext4.EncodeXattrBlock(block, far)
	}
	return inInode, block
}

// xattrSpace measures a set of attributes. It fills the inode as well as any
// subset can, so whether the rest fits in a block does not depend on their order.
type xattrSpace struct {
	total int
	sums  [inodeXattrArea]bool // the sizes of the subsets that fit in the inode
}

func newXattrSpace() xattrSpace { return xattrSpace{sums: [inodeXattrArea]bool{0: true}} }

func (s xattrSpace) add(size int) xattrSpace {
	s.total += size
	for sum := ext4.InodeXattrRoom(inodeXattrArea); sum >= size; sum-- {
		s.sums[sum] = s.sums[sum] || s.sums[sum-size]
	}
	return s
}

func (s xattrSpace) fills(size int) bool { return s.sums[size] }

func (s xattrSpace) inInode() int {
	size := ext4.InodeXattrRoom(inodeXattrArea)
	for !s.fills(size) {
		size--
	}
	return size
}

func (s xattrSpace) inBlock() int { return s.total - s.inInode() }
