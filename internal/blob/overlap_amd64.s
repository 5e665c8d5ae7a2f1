//go:build !purego

#include "textflag.h"

// The ink in each value of a nibble, a nibble's mask, and the numbers of eight rows.
DATA constants<>+0(SB)/8, $0x0302020102010100
DATA constants<>+8(SB)/8, $0x0403030203020201
DATA constants<>+16(SB)/8, $0x0f0f0f0f0f0f0f0f
DATA constants<>+24(SB)/8, $0x0706050403020100
GLOBL constants<>(SB), RODATA|NOPTR, $32

// FOUR_ROWS counts, byte by byte, the shared ink of the rows that have those numbers. Rows
// past the last are not read.
#define FOUR_ROWS(offset, numbers, sum) \
	VPCMPGTQ   numbers, Y4, Y8       \
	VPMASKMOVQ offset(SI), Y8, Y9    \
	VPMASKMOVQ offset(DI), Y8, Y8    \
	VPSRLVQ    Y5, Y9, Y9            \
	VPAND      Y9, Y8, Y8            \
	VPSRLQ     $4, Y8, Y9            \
	VPAND      Y1, Y8, Y8            \
	VPAND      Y1, Y9, Y9            \
	VPSHUFB    Y8, Y0, Y8            \
	VPSHUFB    Y9, Y0, Y9            \
	VPADDB     Y9, Y8, sum

// func sharedInkKernel(own, other *uint64, rows, x int) int
TEXT ·sharedInkKernel(SB), NOSPLIT, $0-40
	MOVQ    own+0(FP), DI
	MOVQ    other+8(FP), SI
	MOVQ    rows+16(FP), CX
	MOVQ    x+24(FP), AX
	MOVQ    DI, BX
	MOVQ    AX, DX
	NEGQ    DX
	CMOVQGT DX, AX
	CMOVQGT SI, DI
	CMOVQGT BX, SI

	VMOVQ          AX, X5
	VPBROADCASTQ   X5, Y5
	VBROADCASTI128 constants<>+0(SB), Y0
	VPBROADCASTQ   constants<>+16(SB), Y1
	VPMOVZXBQ      constants<>+24(SB), Y2
	VPMOVZXBQ      constants<>+28(SB), Y3
	VPXOR          Y6, Y6, Y6
	VPXOR          Y7, Y7, Y7

eight:
	VMOVQ        CX, X4
	VPBROADCASTQ X4, Y4
	FOUR_ROWS(0, Y2, Y10)
	FOUR_ROWS(32, Y3, Y11)
	VPADDB       Y11, Y10, Y10
	VPSADBW      Y7, Y10, Y10
	VPADDQ       Y10, Y6, Y6
	ADDQ         $64, SI
	ADDQ         $64, DI
	SUBQ         $8, CX
	JGT          eight

	VEXTRACTI128 $1, Y6, X7
	VPADDQ       X7, X6, X6
	VPSHUFD      $0x4e, X6, X7
	VPADDQ       X7, X6, X6
	VMOVQ        X6, ret+32(FP)
	VZEROUPPER
	RET
