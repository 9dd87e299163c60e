# One GPT disk with a partition of each format, all filled from the same
# directory, tarball and image.
version: 1
output: all-formats.img
timestamp: 1767225600 # 2026-01-01, so that a fresh checkout gives the same bytes
table: gpt

x-filled: &filled
  size: 2MiB
  sources:
    - root/
    - docs.tar.gz
    - {path: data.lxfs.gz, to: /data}

partitions:
  - {<<: *filled, name: lxfs, format: lxfs}
  - {<<: *filled, name: lxfs-v1, format: lxfs-v1}
  - {<<: *filled, name: lfs, format: lfs}
  # These hold no symlinks, so /docs/latest becomes a copy of what it names.
  - {<<: *filled, name: simplefs, format: simplefs, follow-symlinks: true}
  - {<<: *filled, name: xv6, format: xv6, follow-symlinks: true}
  - {<<: *filled, name: jfs, format: jfs, follow-symlinks: true}
  - {<<: *filled, name: lucarnefs, format: lucarnefs, follow-symlinks: true}
