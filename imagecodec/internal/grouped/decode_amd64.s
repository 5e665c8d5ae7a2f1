//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define BOOK     DI
#define RANKINGS SI
#define ABOVE    R8
#define I        R9
#define LEFT     R10 // the pixel to the left
#define BIT      R11 // the place in the stream
#define AHEAD    R12 // the bits from there, the first highest
#define DATA     R13
#define INTACT   R14

// BITS_AT loads the stream from BIT on.
#define BITS_AT(to) \
	MOVQ   BIT, AX          \
	SHRQ   $3, AX           \
	MOVQ   (DATA)(AX*1), to \
	BSWAPQ to               \
	MOVL   BIT, AX          \
	ANDL   $7, AX           \
	SHLXQ  AX, to, to

// func decodeKernel(d *decoder, groups, above, twoAbove []byte, i, left int) (stop, stopLeft int)
TEXT ·decodeKernel(SB), NOSPLIT, $0-112
	MOVQ  d+0(FP), AX
	MOVQ  decoder_book(AX), BOOK
	MOVQ  (decoder_groups+reader_data)(AX), DATA
	MOVQ  (decoder_groups+reader_bit)(AX), BIT
	MOVQ  decoder_intact(AX), INTACT
	MOVQ  codebook_rankings(BOOK), RANKINGS
	MOVQ  above_base+32(FP), ABOVE
	MOVQ  i+80(FP), I
	MOVQ  left+88(FP), LEFT
	VPXOR Y1, Y1, Y1
	BITS_AT(AHEAD)

next:
	CMPQ   I, groups_len+16(FP)
	JGE    end
	MOVL   -1(ABOVE)(I*1), BX
	BSWAPL BX
	SHRL   $15, BX
	ANDL   $0x3ff, BX
	MOVL   LEFT, AX
	NEGL   AX
	XORL   BX, AX
	TESTL  $0x3ff, AX
	JEQ    stretch

group:
	// Put in BX the two rankings that the pixel to the left chooses between, so
	// that loading their shapes need not wait for it.
	MOVQ    twoAbove_base+56(FP), AX
	MOVBLZX (AX)(I*1), AX
	MOVBLZX (ABOVE)(I*1), DX
	XORL    R15, R15
	ANDNL   AX, DX, CX
	NEGL    CX
	ADCL    R15, R15
	ANDNL   DX, AX, CX
	NEGL    CX
	ADCL    R15, R15
	SHLL    $10, R15
	ORL     R15, BX
	SHLL    $6, BX
	ADDQ    RANKINGS, BX
	MOVBLZX const_escape(BX), CX
	MOVBLZX (const_ranks+const_escape)(BX), DX
	SHLL    $const_longestWord, CX
	SHLL    $const_longestWord, DX
	SHLL    $5, LEFT
	CMOVLNE DX, CX
	ADDQ    LEFT, BX

	// The bits that are loaded now are enough for this symbol and the next one's rank.
	SHRQ    $(64-const_longestWord), AHEAD
	LEAQ    (BOOK)(CX*1), DX
	MOVBLZX codebook_peek(DX)(AHEAD*1), DX
	BITS_AT(AHEAD)
	SHRL    $(const_longestWord-5), CX
	ADDQ    BOOK, CX
	MOVBLZX codebook_lengths(CX)(DX*1), CX
	MOVBLZX (BX)(DX*1), LEFT
	SHLXQ   CX, AHEAD, AHEAD
	ADDQ    CX, BIT
	CMPL    DX, $const_escape
	JEQ     literal

store:
	MOVQ groups_base+8(FP), AX
	MOVB LEFT, (AX)(I*1)
	ANDL $1, LEFT
	INCQ I
	JMP  next

literal:
	MOVQ AHEAD, LEFT
	SHRQ $56, LEFT
	SHLQ $8, AHEAD
	ADDQ $8, BIT
	JMP  store

stretch:
	TESTL LEFT, LEFT
	JNE   end
	TESTQ INTACT, INTACT
	JEQ   end
	DECQ  INTACT

scan:
	VPCMPEQB  (ABOVE)(I*1), Y1, Y0
	VPMOVMSKB Y0, CX
	INCL      CX
	JNE       found
	ADDQ      $32, I
	CMPQ      I, groups_len+16(FP)
	JLT       scan
	MOVQ      groups_len+16(FP), I
	JMP       end

found:
	// The stretch ends a group earlier if this one starts with ink.
	TZCNTL CX, CX
	ADDQ   CX, I
	CMPB   (ABOVE)(I*1), $0x80
	ADCQ   $-1, I
	MOVL   -1(ABOVE)(I*1), BX
	BSWAPL BX
	SHRL   $15, BX
	ANDL   $0x3ff, BX
	JMP    group

end:
	MOVQ d+0(FP), AX
	MOVQ BIT, (decoder_groups+reader_bit)(AX)
	MOVQ INTACT, decoder_intact(AX)
	MOVQ I, stop+96(FP)
	MOVQ LEFT, stopLeft+104(FP)
	VZEROUPPER
	RET
