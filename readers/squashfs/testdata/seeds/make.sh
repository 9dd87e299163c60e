#!/bin/sh
# Makes the fuzzing seeds in this folder. Compression hides the records from a
# fuzzer, so the first seed has none and the others have it for data only.
set -eu
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
letters() { head -c "$1" /dev/zero | tr '\0' x; }

mkdir -p "$work/d/e" "$work/many"
(
	cd "$work"
	echo text >a && ln a d/b && letters 9000 >large && cp large twin && seq 200 >d/e/f
	ln -s d/e link && mkfifo pipe && truncate -s 20000 holes && echo end >>holes
	setfattr -n user.a -v b a && setfattr -n user.c -v d d && setfattr -n user.shared -v "$(letters 200)" large d
	for i in $(seq 36); do ln a "many/$i$(letters 240)"; done
)

seed() {
	name=$1
	shift
	mksquashfs "$work" "$name" -quiet -no-progress -noappend -nopad -all-root -b 4096 -noI -noX \
		-p 'tty c 600 1 2 5 1' "$@"
	gzip -9nf "$name"
}

seed plain -noD -noF
seed lzo -comp lzo
seed lzma -comp lzma -no-exports
seed lz4 -comp lz4 -always-use-fragments
