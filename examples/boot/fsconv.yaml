# A disk that boots under a BIOS and prints /message.txt on the serial port.
version: 1
output: boot.img
vars:
  FORMAT: lxfs # or lxfs-v1
  BLOCK_SIZE: "512"

table: mbr
boot-code: mbr.bin

partitions:
  - name: boot
    format: ${FORMAT}
    bootable: true
    label: BOOT
    options:
      block-size: ${BLOCK_SIZE}
      boot-sector: bootsector.bin
      boot-program: program.bin
      boot-arch: x86
      boot-description: fsconv boot example
    sources: [root/]
