# A memory card for a Raspberry Pi: the firmware and the kernel on FAT32, and an
# ext4 root. One tarball is split between the two.
version: 1
output: raspberry-pi.img
table: mbr
align: 4MiB # A common erase block of memory cards.

vars:
  ROOTFS: rootfs.tar
  BOOT_SIZE: 512MiB
  HOSTNAME: raspberrypi
  CMDLINE: console=serial0,115200 console=tty1

partitions:
  - name: boot
    format: fat32
    label: BOOT
    size: ${BOOT_SIZE}
    bootable: true
    sources:
      - {path: "${ROOTFS}", from: /boot/firmware}
    files:
      # The firmware reads only the first line.
      - path: /cmdline.txt
        template: |
          root=PARTUUID=${root.partuuid} rootfstype=ext4 rootwait ${CMDLINE}

  # Last, so that it can grow to the end of the card.
  - name: root
    format: ext4
    label: root
    free: 25%
    sources:
      - {path: "${ROOTFS}", exclude: ["/boot/firmware/*"]}
    files:
      - {path: /etc/hostname, template: "${HOSTNAME}\n"}
      - path: /etc/fstab
        template: |
          PARTUUID=${root.partuuid} /              ext4 defaults,noatime 0 1
          PARTUUID=${boot.partuuid} /boot/firmware vfat defaults         0 2
