# A GPT disk with one LXFS partition, made from a folder and a few lines below.
version: 1
output: hello.img
timestamp: 1767225600 # 2026-01-01, so that a fresh checkout gives the same bytes
vars:
  NAME: world

table: gpt

partitions:
  - name: hello
    format: lxfs
    label: HELLO
    size: 4MiB
    sources: [root/]
    files:
      - path: /etc/motd
        template: "Hello, ${NAME}! This is partition ${hello.partuuid}.\n"
      - path: /etc/secret
        content: "Only user 1000 may read this.\n"
        mode: 0600
        owner: "1000:1000"
      - path: /README
        symlink: docs/about.txt
      - path: /tmp
        dir: true
        mode: 0777
