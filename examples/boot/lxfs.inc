; The parts of LXFS that the boot sector and the boot program need.

SECTOR          equ 512         ; The BIOS's sector, whatever the volume's is.
PROGRAM         equ 0x8000      ; Where block 1 is loaded.
PROGRAM_HEADER  equ 64
PROGRAM_SECTORS equ 2           ; How much of it is loaded, with the header.

; The identification sector.
DRAFT_ROOT      equ 24
DRAFT_PARAMS    equ 32
V1_ROOT         equ 16
V1_PARAMS       equ 24
V1_VERSION      equ 25
ID_END          equ 48
BOOT_FLAG       equ 1

; The allocation table. An MBR counts sectors in 32 bits, so the low half of a
; block number is all of it, and only the special values have a high half.
TABLE_BLOCK     equ 33
LINK_SIZE       equ 8
V1_FIRST_LINK   equ -4          ; The entry of block 0; the draft has 1.

; Directories.
DIR_HEADER      equ 48
ENTRY_FLAGS     equ 0
ENTRY_BLOCK     equ 40
ENTRY_SIZE      equ 48
ENTRY_NAME      equ 64
FLAG_VALID      equ 0x0001
FLAG_DELETED    equ 0x1000
TYPE_MASK       equ 0x0006
TYPE_FILE       equ 0 << 1
TYPE_HARD_LINK  equ 3 << 1
