; Stage 1, in the MBR: sets COM1 up and starts the active partition's boot
; sector, with the drive in DL and the partition's table entry at DS:SI.

        bits 16
        org 0x600

BOOT_SECTOR     equ 0x7C00
TABLE           equ $$ + 446
ENTRY_SIZE      equ 16
ENTRY_START     equ 8
ACTIVE          equ 0x80

        cli
        xor ax, ax
        mov ds, ax
        mov es, ax
        mov ss, ax
        mov sp, BOOT_SECTOR
        sti
        cld

        ; The BIOS put this sector where the next one has to go.
        mov si, BOOT_SECTOR
        mov di, $$
        mov cx, 512
        rep movsb
        jmp 0:moved

moved:  mov [drive], dl

        mov dx, LINE_CONTROL
        mov al, 0x80            ; Show the divisor,
        out dx, al
        mov dx, COM1
        mov al, 1               ; set it to 1 for 115,200 baud,
        out dx, al
        inc dx
        xor al, al
        out dx, al
        mov dx, LINE_CONTROL
        mov al, 0x03            ; and choose 8 bits, no parity, 1 stop bit.
        out dx, al

        mov si, TABLE
        mov cx, 4
.entry: test byte [si], ACTIVE
        jnz .found
        add si, ENTRY_SIZE
        loop .entry
        mov si, no_partition
        jmp stop

.found: mov eax, [si + ENTRY_START]
        mov bx, BOOT_SECTOR
        call read_sector
        mov dl, [drive]
        cmp word [BOOT_SECTOR + 510], 0xAA55
        je BOOT_SECTOR
        mov si, no_boot_sector
        jmp stop

%include "bios.inc"

no_partition:   db "no partition is active", 10, 0
no_boot_sector: db "the active partition has no boot sector", 10, 0

        ; The disk's signature and the partition table follow.
        times 440 - ($ - $$) db 0
