# A board that updates itself: it runs from one read-only root while it writes
# the other, and keeps its state on a partition that updates leave alone.
version: 1
output: ab-update.img
table: gpt
size: ${DISK_SIZE}

vars:
  LOADER: u-boot.bin
  ROOTFS: rootfs.tar
  VERSION: "0"
  DISK_SIZE: 2GB # Decimal, as cards are sold.
  SLOT_SIZE: 512MiB

# The boot ROM looks for its loader at 8 KiB. The GPT's entries usually lie from
# 1 to 17 KiB, so they move behind the loader.
raw:
  - {path: "${LOADER}", offset: 8KiB}
gpt-offset: 2MiB

# A root holds nothing that is particular to its slot or its disk, so that one
# update suits both slots of every device.
x-slot: &slot
  format: squashfs
  size: ${SLOT_SIZE}
  options: {compression: zstd}
  sources: ["${ROOTFS}"]
  files:
    - {path: /data, dir: true}
    - {path: /etc/version, template: "${VERSION}\n"}
    - path: /etc/fstab
      content: |
        PARTLABEL=data /data ext4 defaults,noatime 0 2

partitions:
  - {<<: *slot, name: root-a, bootable: true}
  - {<<: *slot, name: root-b}
  - {name: data, format: ext4, label: data, size: fill}
