# `fsconv build` makes the image that this file describes, and
# `fsconv inspect disk.img` shows it. For your editor, see `fsconv schema --help`.
version: 1
output: disk.img # Relative paths start at this file's folder.
table: gpt # Or mbr, hybrid, or none for one bare volume.

vars:
  NAME: world # To override it: fsconv build --set NAME=you

partitions:
  - name: root
    format: ext4 # `fsconv formats` lists the others.
    size: 64MiB # Without a size, it is as small as fits.

    # Directories, archives and images to merge, in order:
    # sources:
    #   - rootfs.tar.gz
    #   - {path: overlay/, to: /opt}

    # Paths to make, change or remove afterwards:
    files:
      - path: /etc/motd
        template: "Hello, ${NAME}!\n"
        mode: 644
