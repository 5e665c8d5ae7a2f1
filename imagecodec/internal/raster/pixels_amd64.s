//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These are encodePixels and decodePixels for the design els alone. They also code
// the commonest stretch, one of paper that is intact as expected, and go on.

#define SCAN   DI
#define MODEL  SI  // which starts with the pixels' states
#define LIMITS R8  // the thresholds, from that of one word
#define JOTS   R9  // beyond one word
#define VALUE  R10 // the encoder's Low, or the decoder's X
#define GROUP  R11 // its index in the row
#define LAST   R12 // the pixel to the left
#define BEFORE R13 // those before that one
#define WORDS  R14 // the next in the encoder's queue, or the decoder's Next

#define CURSOR(field) (scan_cursor+field)(SCAN)
#define ROW(up) (scan_rows+24*up)(SCAN)
#define GROUPS (scan_rows+8)(SCAN)

// The stack has a lane for each pixel of the group.
#define CONTEXT(n) (4*n)(SP)
#define PIXEL(n) (32+4*n)(SP)

DATA pixelNumbers<>+0(SB)/8, $0x0000000100000000
DATA pixelNumbers<>+8(SB)/8, $0x0000000300000002
DATA pixelNumbers<>+16(SB)/8, $0x0000000500000004
DATA pixelNumbers<>+24(SB)/8, $0x0000000700000006
GLOBL pixelNumbers<>(SB), RODATA|NOPTR, $32

#define BROADCAST(value, to) \
	MOVL         $(value), AX \
	VMOVD        AX, X0       \
	VPBROADCASTD X0, to

// ENTER leaves in Y4 the pixels' numbers, in Y5 what reverses a lane's bytes, and 0 in Y6.
#define ENTER(jots) \
	MOVQ    c+0(FP), SCAN                  \
	MOVQ    thresholds+8(FP), LIMITS       \
	MOVQ    scan_model(SCAN), MODEL        \
	MOVQ    jots(SCAN), JOTS               \
	MOVQ    CURSOR(cursor_group), GROUP    \
	SUBQ    $const_jotsPerWord, JOTS       \
	ADDQ    $(4*const_jotsPerWord), LIMITS \
	VMOVDQU pixelNumbers<>(SB), Y4         \
	BROADCAST(0x00010203, Y5)              \
	VPXOR   Y6, Y6, Y6

// AROUND sets each lane of Y0 to 32 pixels of a row, with that lane's own in bit 23.
#define AROUND(up) \
	MOVQ         ROW(up), AX         \
	VPBROADCASTD -1(AX)(GROUP*1), Y0 \
	VPSHUFB      Y5, Y0, Y0          \
	VPSLLVD      Y4, Y0, Y0

// SPAN adds to the contexts in Y1 the pixels under a mask, of which the one that lies
// last pixels to the right goes to bit place.
#define SPAN(up, last, place, mask) \
	AROUND(up)                          \
	VPSRLD $(23-(last)-(place)), Y0, Y0 \
	VPAND  mask, Y0, Y0                 \
	VPOR   Y0, Y1, Y1

// ABOVE sets Y1 to the contexts without their pixels to the left, once MASKS has run.
// The pixels above start at bit low.
#define MASKS(low) \
	BROADCAST(0x01<<(low+14), Y7) \
	BROADCAST(0x01<<(low+13), Y8) \
	BROADCAST(0x3f<<(low+7), Y9)  \
	BROADCAST(0x7f<<low, Y10)

#define ABOVE(low) \
	VPXOR Y1, Y1, Y1        \
	SPAN(5, 1, low+14, Y7)  \
	SPAN(4, -1, low+13, Y8) \
	SPAN(2, 4, low+7, Y9)   \
	SPAN(1, 3, low, Y10)

// RESUME goes to the cursor's pixel.
#define RESUME \
	MOVQ  CURSOR(cursor_pixel), CX \
	CMPL  CX, $4                   \
	JEQ   pixel4                   \
	JHI   above4                   \
	CMPL  CX, $2                   \
	JEQ   pixel2                   \
	JHI   pixel3                   \
	TESTL CX, CX                   \
	JEQ   pixel0                   \
	JMP   pixel1                   \
above4:                                \
	CMPL  CX, $6                   \
	JEQ   pixel6                   \
	JCS   pixel5                   \
	CMPL  CX, $7                   \
	JEQ   pixel7                   \
	JMP   pixel8

// FIND_INK moves DX on to the first group with ink in the row at AX, or to the
// group limit or beyond.
#define FIND_INK(limit, loop, found, done) \
loop:                                \
	VPCMPEQB  (AX)(DX*1), Y6, Y0 \
	VPMOVMSKB Y0, CX             \
	INCL      CX                 \
	JNE       found              \
	ADDQ      $32, DX            \
	CMPQ      DX, limit          \
	JLT       loop               \
	JMP       done               \
found:                               \
	TZCNTL    CX, CX             \
	ADDQ      CX, DX             \
done:                                \
	NOP

// NEXT_GROUP moves on, and goes to group unless the row ends or the group is plain.
// It falls through for a stretch of paper that is expected to be intact. R15 is then
// the group after it, BX its flag's index, AX the state, and CX the high byte.
#define NEXT_GROUP \
	INCQ    GROUP                                      \
	CMPQ    GROUP, GROUPS                              \
	JGE     end                                        \
	MOVQ    ROW(1), AX                                 \
	MOVL    LAST, DX                                   \
	NEGL    DX                                         \
	XORL    (AX)(GROUP*1), DX                          \
	TESTL   $const_plainPixels, DX                     \
	JNE     group                                      \
	TESTL   LAST, LAST                                 \
	JNE     end                                        \
	MOVQ    GROUP, DX                                  \
	FIND_INK(GROUPS, aboveLoop, aboveFound, aboveDone) \
	CMPQ    DX, GROUPS                                 \
	CMOVQGT GROUPS, DX                                 \
	MOVBLZX (AX)(DX*1), CX                             \
	CMPL    CX, $(256>>const_overhang)                 \
	ADCQ    $-1, DX                                    \
	MOVQ    DX, R15                                    \
	SUBQ    GROUP, DX                                  \
	BSRL    DX, DX                                     \
	MOVL    $4, BX                                     \
	ADDL    DX, BX                                     \
	IMULL   $const_flagDetails, BX                     \
	MOVQ    scan_broken(SCAN), DX                      \
	ANDL    $(const_flagDetails-1), DX                 \
	ADDL    DX, BX                                     \
	MOVWLZX model_flags(MODEL)(BX*2), AX               \
	TESTL   $1, AX                                     \
	JNE     end                                        \
	MOVBLZX AH, CX

// INTACT settles that stretch, given the jots left in DX, and jumps to the group after it.
#define INTACT \
	MOVQ DX, JOTS                     \
	ADDW model_step(MODEL)(CX*4), AX  \
	MOVW AX, model_flags(MODEL)(BX*2) \
	ANDL $(const_flagDetails-1), BX   \
	ADDL BX, BX                       \
	MOVQ BX, scan_broken(SCAN)        \
	XORL BEFORE, BEFORE               \
	MOVQ R15, GROUP                   \
	CMPQ GROUP, GROUPS                \
	JLT  jumped                       \
	JMP  end

// LEAVE stops at the start of a group, or, from pause, before pixel AX.
#define LEAVE(jots, isDone) \
end:                                     \
	MOVB $1, isDone                  \
	XORL AX, AX                      \
	JMP  leave                       \
pause:                                   \
	MOVB $0, isDone                  \
leave:                                   \
	MOVQ AX, CURSOR(cursor_pixel)    \
	MOVQ GROUP, CURSOR(cursor_group) \
	LEAL (LAST)(BEFORE*2), AX        \
	MOVQ AX, CURSOR(cursor_left)     \
	ADDQ $const_jotsPerWord, JOTS    \
	MOVQ JOTS, jots(SCAN)            \
	VZEROUPPER

// ENCODE does not branch on a surprise, for which DX is 1.
#define ENCODE(n, pixel, full) \
pixel:                                         \
	MOVL    CONTEXT(n), BX                 \
	MOVL    PIXEL(n), DX                   \
	MOVWLZX (MODEL)(BX*2), AX              \
	XORL    AX, DX                         \
	ANDL    $1, DX                         \
	MOVBLZX AH, CX                         \
	SUBQ    model_cost(MODEL)(CX*8), JOTS  \
	LEAL    (DX)(CX*2), CX                 \
	ADDW    model_step(MODEL)(CX*2), AX    \
	MOVW    AX, (MODEL)(BX*2)              \
	NEGL    DX                             \
	ANDL    (LIMITS)(JOTS*4), DX           \
	ADDQ    DX, VALUE                      \
	SUBQ    model_extra(MODEL)(CX*8), JOTS \
	JLE     full

// SHIFT moves a word to the queue, and pauses if that fills it.
#define SHIFT(n, full, next) \
full:                                 \
	MOVQ VALUE, AX                \
	SHRQ $16, AX                  \
	MOVQ words+16(FP), DX         \
	MOVL AX, (DX)(WORDS*4)        \
	SHLL $16, VALUE               \
	ADDQ $const_jotsPerWord, JOTS \
	INCQ WORDS                    \
	CMPQ WORDS, $const_queueSize  \
	JLT  next                     \
	MOVL $(n+1), AX               \
	JMP  pause

#define ENCODER_CONTEXTS \
	ABOVE(4)               \
	AROUND(0)              \
	VPSRLD  $23, Y0, Y0    \
	VMOVDQU Y0, PIXEL(0)   \
	VPSRLD  $1, Y0, Y0     \
	VPAND   Y11, Y0, Y0    \
	VPOR    Y0, Y1, Y1     \
	VMOVDQU Y1, CONTEXT(0)

// func encodeKernel(c *scan, thresholds *[32768]uint32, words *queue) (done bool, n int)
TEXT ·encodeKernel(SB), NOSPLIT, $64-40
	ENTER(const_encoderJots)
	MASKS(4)
	BROADCAST(15, Y11)
	MOVQ const_encoderLow(SCAN), VALUE
	XORL WORDS, WORDS
	XORL BEFORE, BEFORE
	ENCODER_CONTEXTS
	RESUME

jumped:
group:
	ENCODER_CONTEXTS
	ENCODE(0, pixel0, full0)
	ENCODE(1, pixel1, full1)
	ENCODE(2, pixel2, full2)
	ENCODE(3, pixel3, full3)
	ENCODE(4, pixel4, full4)
	ENCODE(5, pixel5, full5)
	ENCODE(6, pixel6, full6)
	ENCODE(7, pixel7, full7)

pixel8:
	MOVL PIXEL(7), LAST
	ANDL $1, LAST
	NEXT_GROUP
	MOVQ ROW(0), AX
	MOVQ GROUP, DX
	FIND_INK(R15, rowLoop, rowFound, rowDone)
	CMPQ DX, R15
	JLT  end
	MOVWLZX model_flags(MODEL)(BX*2), AX
	MOVBLZX AH, CX
	MOVQ JOTS, DX
	SUBQ model_cost(MODEL)(CX*8), DX
	JLE  end
	INTACT

	SHIFT(0, full0, pixel1)
	SHIFT(1, full1, pixel2)
	SHIFT(2, full2, pixel3)
	SHIFT(3, full3, pixel4)
	SHIFT(4, full4, pixel5)
	SHIFT(5, full5, pixel6)
	SHIFT(6, full6, pixel7)
	SHIFT(7, full7, pixel8)
	LEAVE(const_encoderJots, done+24(FP))
	MOVQ VALUE, const_encoderLow(SCAN)
	MOVQ WORDS, n+32(FP)
	RET

// DECODE takes the pixel to be as expected, unless it leaves for SURPRISE. It loads
// both states that the last pixel chooses between, so that no load waits for it.
#define DECODE(n, pixel, surprise, hungry) \
pixel:                                        \
	MOVL    BEFORE, BX                    \
	ANDL    $7, BX                        \
	ADDL    CONTEXT(n), BX                \
	MOVWLZX (MODEL)(BX*4), AX             \
	TESTL   LAST, LAST                    \
	CMOVWNE 2(MODEL)(BX*4), AX            \
	LEAL    (LAST)(BX*2), BX              \
	LEAL    (LAST)(BEFORE*2), BEFORE      \
	MOVL    AX, LAST                      \
	ANDL    $1, LAST                      \
	MOVBLZX AH, CX                        \
	SUBQ    model_cost(MODEL)(CX*8), JOTS \
	CMPL    VALUE, (LIMITS)(JOTS*4)       \
	JCC     surprise                      \
	ADDW    model_step(MODEL)(CX*4), AX   \
	MOVW    AX, (MODEL)(BX*2)             \
	TESTQ   JOTS, JOTS                    \
	JLE     hungry

// SURPRISE goes on into taking a word. It pauses for one that is missing, or that
// would follow an impossible value.
#define SURPRISE(n, surprise, hungry, next) \
surprise:                                          \
	XORL    $1, LAST                           \
	SUBL    (LIMITS)(JOTS*4), VALUE            \
	ADDW    (model_step+2)(MODEL)(CX*4), AX    \
	MOVW    AX, (MODEL)(BX*2)                  \
	ADDL    CX, CX                             \
	SUBQ    (model_extra+8)(MODEL)(CX*8), JOTS \
	JGT     next                               \
hungry:                                            \
	MOVL    $(n+1), AX                         \
	LEAQ    2(WORDS), DX                       \
	CMPQ    DX, (const_decoderData+8)(SCAN)    \
	JGT     pause                              \
	CMPL    VALUE, (LIMITS)(JOTS*4)            \
	JCC     pause                              \
	MOVQ    const_decoderData(SCAN), AX        \
	SHLL    $16, VALUE                         \
	MOVWLZX (AX)(WORDS*1), AX                  \
	ROLW    $8, AX                             \
	ORL     AX, VALUE                          \
	MOVQ    DX, WORDS                          \
	ADDQ    $const_jotsPerWord, JOTS           \
	JMP     next

// LOOK_AHEAD takes this group's contexts from Y1, and starts on the next one's, so
// that a surprise near the group's end does not have to wait for them.
#define LOOK_AHEAD \
	VMOVDQU Y1, CONTEXT(0) \
	INCQ    GROUP          \
	ABOVE(3)               \
	DECQ    GROUP

// func decodeKernel(c *scan, thresholds *[32768]uint32) (done bool)
TEXT ·decodeKernel(SB), NOSPLIT, $32-17
	ENTER(const_decoderJots)
	MASKS(3)
	MOVL    const_decoderX(SCAN), VALUE
	MOVQ    const_decoderNext(SCAN), WORDS
	MOVL    CURSOR(cursor_left), BEFORE
	MOVL    BEFORE, LAST
	ANDL    $1, LAST
	SHRL    $1, BEFORE
	ABOVE(3)
	LOOK_AHEAD
	RESUME

jumped:
	ABOVE(3)

group:
	LOOK_AHEAD
	DECODE(0, pixel0, surprise0, hungry0)
	DECODE(1, pixel1, surprise1, hungry1)
	DECODE(2, pixel2, surprise2, hungry2)
	DECODE(3, pixel3, surprise3, hungry3)
	DECODE(4, pixel4, surprise4, hungry4)
	DECODE(5, pixel5, surprise5, hungry5)
	DECODE(6, pixel6, surprise6, hungry6)
	DECODE(7, pixel7, surprise7, hungry7)

pixel8:
	MOVQ ROW(0), AX
	LEAL (LAST)(BEFORE*2), DX
	MOVB DX, (AX)(GROUP*1)
	NEXT_GROUP
	MOVQ JOTS, DX
	SUBQ model_cost(MODEL)(CX*8), DX
	JLE  end
	CMPL VALUE, (LIMITS)(DX*4)
	JCC  end
	INTACT

	SURPRISE(0, surprise0, hungry0, pixel1)
	SURPRISE(1, surprise1, hungry1, pixel2)
	SURPRISE(2, surprise2, hungry2, pixel3)
	SURPRISE(3, surprise3, hungry3, pixel4)
	SURPRISE(4, surprise4, hungry4, pixel5)
	SURPRISE(5, surprise5, hungry5, pixel6)
	SURPRISE(6, surprise6, hungry6, pixel7)
	SURPRISE(7, surprise7, hungry7, pixel8)
	LEAVE(const_decoderJots, done+16(FP))
	MOVL VALUE, const_decoderX(SCAN)
	MOVQ WORDS, const_decoderNext(SCAN)
	RET
