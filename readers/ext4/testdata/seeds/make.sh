#!/bin/sh
# Makes the fuzzing seeds in this folder. None has checksums, which would hide
# what lies behind them.
set -eu
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
letters() { head -c "$1" /dev/zero | tr '\0' x; }

mkdir -p "$work/root/d/e" "$work/root/many"
(
	cd "$work/root"
	echo text >a && ln a d/b && letters 100 >d/e/f && letters 14000 >large
	ln -s d/e link && ln -s "$(letters 100)" long && mkfifo pipe
	for block in 1 20 40 300 600 70000; do
		printf x | dd of=holes bs=1024 seek=$block conv=notrunc status=none
	done
	for i in $(seq 20); do : >"many/$i$(letters 220)"; done
)

seed() {
	name=$1 image=$work/$1
	shift
	mke2fs -q -F -b 1024 -I 256 -N 64 -d "$work/root" "$@" "$image" 400K >/dev/null
	debugfs -w "$image" -f - >/dev/null 2>&1 <<-END
		ea_set a user.small x
		ea_set d/e/f user.large $(letters 300)
		ea_set large trusted.huge $(letters 980)
		mknod tty c 5 1
		${more-}
	END
	e2fsck -fyD "$image" >/dev/null 2>&1 || [ $? = 1 ]
	gzip -9n <"$image" >"$name.gz"
}

base=none,sparse_super,large_file,filetype,dir_index,ext_attr
seed pointers -O $base,resize_inode -g 256
seed inline -O $base,extent,64bit,inline_data,meta_bg,ea_inode,large_dir,sparse_super2 -g 256
seed clusters -O $base,extent,flex_bg,huge_file,bigalloc,quota,project -C 4096

# An index of two levels.
for i in $(seq 520); do ln "$work/root/a" "$work/root/many/$(letters 240)$i"; done
more='feature shared_blocks' seed deep -O $base,extent,uninit_bg
