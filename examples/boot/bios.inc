; Routines that all three stages share. They expect DS = ES = SS = 0.

COM1            equ 0x3F8
LINE_CONTROL    equ COM1 + 3
LINE_STATUS     equ COM1 + 5
TRANSMIT_READY  equ 0x20

; Reads sector EAX of the disk to address BX. Keeps every register.
read_sector:
        pushad
        push dword 0            ; The disk address packet, last field first:
        push eax                ; the sector,
        push word 0             ; the buffer's segment
        push bx                 ; and offset,
        push word 1             ; the count,
        push word 16            ; and the packet's size.
        mov si, sp
        mov dl, [drive]
        mov ah, 0x42
        int 0x13
        mov si, .failed
        jc stop
        add sp, 16
        popad
        ret
.failed: db "cannot read the disk", 10, 0

; Sends AL to COM1. Keeps every register.
put_byte:
        pusha
        mov bl, al
        mov dx, LINE_STATUS
.wait:  in al, dx
        test al, TRANSMIT_READY
        jz .wait
        mov dx, COM1
        mov al, bl
        out dx, al
        popa
        ret

; Sends the NUL-terminated text at SI to COM1, and powers off.
stop:
        lodsb
        test al, al
        jz power_off
        call put_byte
        jmp stop

; Turns the machine off through APM, or halts it if the BIOS cannot.
power_off:
        mov ax, 0x5301          ; Connect in real mode.
        xor bx, bx
        int 0x15
        mov ax, 0x5307          ; Set all devices to "off".
        mov bx, 1
        mov cx, 3
        int 0x15
.halt:  hlt
        jmp .halt

drive:  db 0                    ; The BIOS's number for the boot disk.
