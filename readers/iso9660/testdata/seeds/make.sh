#!/bin/sh
# Makes the fuzzing seeds in this folder.
set -eu
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
letters() { head -c "$1" /dev/zero | tr '\0' x; }

mkdir -p "$work/root/1/2/3/4/5/6/7/8/9"
(
	cd "$work/root"
	echo text >a && ln a 1/b && letters 70000 >large && letters 2048 >boot && : >"$(letters 250)"
	ln -s "../$(letters 250)/$(letters 100)" link && mkfifo pipe
)

seed() {
	rm -f "$work/iso"
	xorriso -no_rc -report_about sorry -outdev "$work/iso" -padding 0 $2 -map "$work/root" / $3 2>/dev/null
	gzip -9n <"$work/iso" >"$1.gz"
}

seed rockridge '-hardlinks on -acl on -xattr on -compliance deep_paths_off -rr_reloc_dir moved' \
	'-set_filter --zisofs /large -- -setfattr user.a b /a -- -setfacl u::rw-,u:7:r--,g::r--,m::r--,o::--- /a -- -boot_image any bin_path=/boot'
seed joliet '-rockridge off -joliet on' "-rm_r /1/2/3 /link /pipe /$(letters 250) --"
seed plain '-rockridge off' '-rm_r /1/2/3 /link /pipe --'
