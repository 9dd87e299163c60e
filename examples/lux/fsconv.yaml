# The disk of the lux operating system. Build it with --set LUX=DIR.
version: 1
output: lux.hdd
vars:
  SIZE: 10MiB

table: mbr
size: ${SIZE}
boot-code: ${LUX}/mbr.bin

partitions:
  - name: lux
    format: lxfs-v1 # lux cannot read the draft layout, lxfs
    bootable: true
    size: fill
    options:
      boot-sector: ${LUX}/bootsec.bin
      boot-program: ${LUX}/lxboot.bin
    files:
      - path: /lxboot.conf
        copy: ${LUX}/lxboot.conf
      - path: /lux
        copy: ${LUX}/lux
      - path: /ramdisk.tar
        copy: ${LUX}/ramdisk.tar
