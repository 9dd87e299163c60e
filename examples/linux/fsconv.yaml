# A Linux disk that boots under UEFI: systemd-boot and a kernel on an EFI system
# partition, and an ext4 root made from a tarball.
version: 1
output: linux.img
table: gpt

vars:
  ROOTFS: rootfs.tar
  KERNEL: vmlinuz
  LOADER: /usr/lib/systemd/boot/efi/systemd-bootx64.efi
  CMDLINE: console=ttyS0

partitions:
  - name: esp
    type: esp
    format: fat
    label: ESP
    size: 64MiB
    files:
      # Firmware starts this path on a disk that it has no boot entry for.
      - {path: /EFI/BOOT/BOOTX64.EFI, copy: "${LOADER}", mode: 644}
      - {path: /vmlinuz, copy: "${KERNEL}"}
      - path: /loader/loader.conf
        content: |
          default linux.conf
          timeout 0
      - path: /loader/entries/linux.conf
        template: |
          title Linux
          linux /vmlinuz
          options root=PARTUUID=${root.partuuid} rootwait rw ${CMDLINE}

  - name: root
    type: root-x86-64
    format: ext4
    label: root
    free: 25%
    sources:
      # With Docker's marker file, systemd would take the machine for a container.
      - {path: "${ROOTFS}", exclude: [/.dockerenv]}
    files:
      - {path: /efi, dir: true}
      - path: /etc/fstab
        template: |
          PARTUUID=${root.partuuid} /    ext4 defaults          0 1
          PARTUUID=${esp.partuuid} /efi vfat noauto,umask=0077 0 0
