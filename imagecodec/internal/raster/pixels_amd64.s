//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These are encodePixels and decodePixels for the design els alone.

#define SCAN    DI
#define MODEL   SI
#define LIMITS  R8  // the thresholds
#define MASK    R9  // of the spans in a patch
#define GATHER  R10
#define PATCH   R11
#define LEFT    R12
#define JOTS    R13
#define VALUE   R14 // the encoder's Low, or the decoder's X
#define GROUP   R15 // in the encoder, the pixels to come, the next in bit 31
#define PAIR    R15 // in the decoder, the pixels to the left but for the nearest

// What context.NewNeighbourhood works out for els, and the pixels of a patch that
// make a group plain.
#define SPANS  0x80008000fc00fe00
#define PLACES 0x0000010040008001
#define PLAIN  0x1ffc

#define CURSOR(field) (scan_cursor+field)(SCAN)
#define ROW(up) (scan_rows+24*up)(SCAN)
#define CELL(field, index) (model_cells+field)(MODEL)(index*8)

#define ENTER(jots) \
	MOVQ c+0(FP), SCAN             \
	MOVQ thresholds+8(FP), LIMITS  \
	MOVQ scan_model(SCAN), MODEL   \
	MOVQ $SPANS, MASK              \
	MOVQ $PLACES, GATHER           \
	MOVQ CURSOR(cursor_left), LEFT \
	MOVQ jots(SCAN), JOTS          \
	MOVQ CURSOR(cursor_group), DX

// LANE shifts into PATCH the 16 pixels of a row that start from pixels to the
// right of group DX.
#define LANE(up, from) \
	MOVQ    ROW(up), AX      \
	MOVL    -1(AX)(DX*1), AX \
	BSWAPL  AX               \
	SHRL    $(8-from), AX    \
	MOVWLZX AX, AX           \
	SHLQ    $16, PATCH       \
	ORQ     AX, PATCH

#define LOAD_PATCH \
	XORL PATCH, PATCH \
	LANE(5, 1)        \
	LANE(4, -1)       \
	LANE(2, -1)       \
	LANE(1, -3)

// RESUME goes to pixel CX of the group.
#define RESUME \
	SHLQ  CX, PATCH \
	TESTL CX, CX    \
	JEQ   pixel0    \
	CMPL  CX, $4    \
	JEQ   pixel4    \
	JHI   above4    \
	CMPL  CX, $2    \
	JEQ   pixel2    \
	JHI   pixel3    \
	JMP   pixel1    \
above4:                 \
	CMPL  CX, $6    \
	JEQ   pixel6    \
	JCS   pixel5    \
	CMPL  CX, $7    \
	JEQ   pixel7    \
	JMP   pixel8

// BLOCK puts the pixel's block in model_blocks(BX), and moves the patch on. If
// there is no block yet, it leaves with the pixels above in DX.
#define BLOCK(unseen) \
	MOVQ    PATCH, DX                        \
	ANDQ    MASK, DX                         \
	IMULQ   GATHER, DX                       \
	SHRQ    $(64-const_maxAbove), DX         \
	MOVWLZX model_directory(MODEL)(DX*2), BX \
	SHLL    $(const_maxLeft+1), BX           \
	JEQ     unseen                           \
	ADDQ    MODEL, BX                        \
	ADDQ    PATCH, PATCH

// STATE_ADDRESS makes BX, a block, the address of the pixel's state.
#define STATE_ADDRESS \
	MOVL LEFT, DX                   \
	ANDL $15, DX                    \
	LEAQ model_blocks(BX)(DX*2), BX

// STOPS leaves the cursor at a pixel, for either reason.
#define STOPS(n, unseen, hungry) \
unseen:                                   \
	MOVQ $n, CURSOR(cursor_pixel)     \
	JMP  leave                        \
hungry:                                   \
	MOVQ $(n+1), CURSOR(cursor_pixel) \
	MOVQ $const_stoppedForAWord, DX   \
	JMP  leave

// NEXT_GROUP moves on from group DX, loads the patch, and falls through unless the
// row ends or the group is plain.
#define NEXT_GROUP \
	INCQ  DX                       \
	MOVQ  DX, CURSOR(cursor_group) \
	CMPQ  DX, (scan_rows+8)(SCAN)  \
	JGE   end                      \
	LOAD_PATCH                     \
	MOVL  LEFT, AX                 \
	ANDL  $1, AX                   \
	NEGL  AX                       \
	XORL  PATCH, AX                \
	TESTL $PLAIN, AX               \
	JEQ   end

#define LEAVE(jots) \
end:                                   \
	MOVQ $0, CURSOR(cursor_pixel)  \
	MOVQ $const_stoppedAtEnd, DX   \
leave:                                 \
	MOVQ LEFT, CURSOR(cursor_left) \
	MOVQ JOTS, jots(SCAN)          \
	MOVQ DX, stop+16(FP)

// ENCODE does not branch on a surprise: DX is all ones for one.
#define ENCODE(pixel, unseen, hungry) \
pixel:                                                        \
	BLOCK(unseen)                                         \
	STATE_ADDRESS                                         \
	MOVWLZX (BX), AX                                      \
	MOVBLZX AH, CX                                        \
	ADDL    GROUP, GROUP                                  \
	ADCL    LEFT, LEFT                                    \
	MOVL    LEFT, DX                                      \
	XORL    AX, DX                                        \
	ANDL    $1, DX                                        \
	LEAQ    (MODEL)(CX*8), CX                             \
	ADDW    (model_cells+cell_expectedStep)(CX)(DX*2), AX \
	MOVW    AX, (BX)                                      \
	NEGL    DX                                            \
	MOVWLZX (model_cells+cell_expectedCost)(CX), AX       \
	MOVWLZX (model_cells+cell_surpriseExtra)(CX), CX      \
	SUBQ    AX, JOTS                                      \
	ANDL    DX, CX                                        \
	ANDL    (LIMITS)(JOTS*4), DX                          \
	SUBQ    CX, JOTS                                      \
	ADDQ    DX, VALUE                                     \
	CMPQ    JOTS, $const_jotsPerWord                      \
	JLE     hungry

// func encodeKernel(c *scan, thresholds *[32768]uint32) (stop int)
TEXT ·encodeKernel(SB), NOSPLIT, $0-24
	ENTER(const_encoderJots)
	MOVQ const_encoderLow(SCAN), VALUE
	LOAD_PATCH
	MOVQ ROW(0), AX
	MOVL -3(AX)(DX*1), GROUP
	MOVQ CURSOR(cursor_pixel), CX
	SHLL CX, GROUP
	RESUME
	ENCODE(pixel0, unseen0, hungry0)
	ENCODE(pixel1, unseen1, hungry1)
	ENCODE(pixel2, unseen2, hungry2)
	ENCODE(pixel3, unseen3, hungry3)
	ENCODE(pixel4, unseen4, hungry4)
	ENCODE(pixel5, unseen5, hungry5)
	ENCODE(pixel6, unseen6, hungry6)
	ENCODE(pixel7, unseen7, hungry7)

pixel8:
	MOVQ CURSOR(cursor_group), DX
	NEXT_GROUP
	MOVQ ROW(0), AX
	MOVL -3(AX)(DX*1), GROUP
	JMP  pixel0

	STOPS(0, unseen0, hungry0)
	STOPS(1, unseen1, hungry1)
	STOPS(2, unseen2, hungry2)
	STOPS(3, unseen3, hungry3)
	STOPS(4, unseen4, hungry4)
	STOPS(5, unseen5, hungry5)
	STOPS(6, unseen6, hungry6)
	STOPS(7, unseen7, hungry7)
	LEAVE(const_encoderJots)
	MOVQ VALUE, const_encoderLow(SCAN)
	RET

// DECODE takes the pixel to be as expected, unless it leaves for SURPRISE. It loads
// both states that the nearest pixel chooses between, so that no load waits for it.
#define DECODE(pixel, unseen, hungry, surprise) \
pixel:                                           \
	BLOCK(unseen)                            \
	MOVWLZX model_blocks(BX)(PAIR*4), AX     \
	MOVWLZX (model_blocks+2)(BX)(PAIR*4), CX \
	STATE_ADDRESS                            \
	TESTL   $1, LEFT                         \
	CMOVLNE CX, AX                           \
	MOVL    LEFT, PAIR                       \
	ANDL    $7, PAIR                         \
	MOVBLZX AH, CX                           \
	MOVL    AX, DX                           \
	ANDL    $1, DX                           \
	LEAL    (DX)(LEFT*2), LEFT               \
	MOVWLZX CELL(cell_expectedCost, CX), DX  \
	SUBQ    DX, JOTS                         \
	CMPL    VALUE, (LIMITS)(JOTS*4)          \
	JCC     surprise                         \
	ADDW    CELL(cell_expectedStep, CX), AX  \
	MOVW    AX, (BX)                         \
	CMPQ    JOTS, $const_jotsPerWord         \
	JLE     hungry

#define SURPRISE(surprise, hungry, next) \
surprise:                                        \
	XORL    $1, LEFT                         \
	SUBL    (LIMITS)(JOTS*4), VALUE          \
	ADDW    CELL(cell_surpriseStep, CX), AX  \
	MOVW    AX, (BX)                         \
	MOVWLZX CELL(cell_surpriseExtra, CX), DX \
	SUBQ    DX, JOTS                         \
	CMPQ    JOTS, $const_jotsPerWord         \
	JGT     next                             \
	JMP     hungry

// func decodeKernel(c *scan, thresholds *[32768]uint32) (stop int)
TEXT ·decodeKernel(SB), NOSPLIT, $0-24
	ENTER(const_decoderJots)
	MOVL const_decoderX(SCAN), VALUE
	MOVL LEFT, PAIR
	SHRL $1, PAIR
	ANDL $7, PAIR
	LOAD_PATCH
	MOVQ CURSOR(cursor_pixel), CX
	RESUME
	DECODE(pixel0, unseen0, hungry0, surprise0)
	DECODE(pixel1, unseen1, hungry1, surprise1)
	DECODE(pixel2, unseen2, hungry2, surprise2)
	DECODE(pixel3, unseen3, hungry3, surprise3)
	DECODE(pixel4, unseen4, hungry4, surprise4)
	DECODE(pixel5, unseen5, hungry5, surprise5)
	DECODE(pixel6, unseen6, hungry6, surprise6)
	DECODE(pixel7, unseen7, hungry7, surprise7)

pixel8:
	MOVQ CURSOR(cursor_group), DX
	MOVQ ROW(0), AX
	MOVB LEFT, (AX)(DX*1)
	NEXT_GROUP
	JMP  pixel0

	SURPRISE(surprise0, hungry0, pixel1)
	SURPRISE(surprise1, hungry1, pixel2)
	SURPRISE(surprise2, hungry2, pixel3)
	SURPRISE(surprise3, hungry3, pixel4)
	SURPRISE(surprise4, hungry4, pixel5)
	SURPRISE(surprise5, hungry5, pixel6)
	SURPRISE(surprise6, hungry6, pixel7)
	SURPRISE(surprise7, hungry7, pixel8)
	STOPS(0, unseen0, hungry0)
	STOPS(1, unseen1, hungry1)
	STOPS(2, unseen2, hungry2)
	STOPS(3, unseen3, hungry3)
	STOPS(4, unseen4, hungry4)
	STOPS(5, unseen5, hungry5)
	STOPS(6, unseen6, hungry6)
	STOPS(7, unseen7, hungry7)
	LEAVE(const_decoderJots)
	MOVL VALUE, const_decoderX(SCAN)
	RET
