; Stage 2, in the volume's first sector: works out the volume's layout, loads
; the boot program from block 1 and starts it with
;
;   DL   the drive
;   EBP  the volume's first sector
;   ECX  sectors per block
;   EDI  the root directory's first block

        bits 16
        org 0x7C00

%include "lxfs.inc"

        ; Only bytes 0-3 and 48-511 of this file reach the volume. The fields
        ; between them are fsconv's to fill.
id:     jmp short start
        times ID_END - ($ - $$) db 0

start:  mov ebp, [si + 8]       ; The start, from the partition's MBR entry.
        cli
        xor ax, ax
        mov ds, ax
        mov es, ax
        mov ss, ax
        mov sp, id
        sti
        cld
        mov [drive], dl

        ; The version byte is not proof, because the draft keeps a byte of the
        ; root's block number there. The table's first entry settles it.
        cmp byte [id + V1_VERSION], 1
        jne .draft
        mov dl, [id + V1_PARAMS]
        mov edi, [id + V1_ROOT]
        call block_sectors
        imul eax, ecx, TABLE_BLOCK
        add eax, ebp
        mov bx, PROGRAM
        call read_sector
        cmp dword [bx], V1_FIRST_LINK
        jne .draft
        cmp dword [bx + 4], -1
        je .load

.draft: mov dl, [id + DRAFT_PARAMS]
        mov edi, [id + DRAFT_ROOT]
        call block_sectors

.load:  mov si, no_program
        test dl, BOOT_FLAG
        jz stop

        lea eax, [ebp + ecx]
        mov bx, PROGRAM
.next:  call read_sector
        inc eax
        add bx, SECTOR
        cmp bx, PROGRAM + PROGRAM_SECTORS * SECTOR
        jb .next
        cmp dword [PROGRAM], "LXFS"
        jne stop

        mov dl, [drive]
        jmp 0:PROGRAM + PROGRAM_HEADER

; Returns in ECX the BIOS sectors per block for the parameter byte in DL.
block_sectors:
        movzx eax, dl
        shr al, 3
        and al, 0x0F            ; Bits 3-6: the volume's sectors per block, less 1.
        inc ax
        mov cl, dl
        shr cl, 1
        and cl, 0x03            ; Bits 1-2: its sector is 512 shifted by this.
        shl eax, cl
        mov ecx, eax
        ret

%include "bios.inc"

no_program:     db "the volume has no boot program", 10, 0

        times 510 - ($ - $$) db 0
        dw 0xAA55
