//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Instructions on eight 16-bit lanes that the assembler has no names for. The
// arguments are register numbers, with the result last.
#define SMAX(m, n, d) WORD $(0x4e606400 | (m<<16) | (n<<5) | d)
#define SMLAL(m, n, d) WORD $(0x0e608000 | (m<<16) | (n<<5) | d)
#define SMLAL2(m, n, d) WORD $(0x4e608000 | (m<<16) | (n<<5) | d)
#define SQRDMULH(m, n, d) WORD $(0x6e60b400 | (m<<16) | (n<<5) | d)
#define SQADD(m, n, d) WORD $(0x4e600c00 | (m<<16) | (n<<5) | d)
#define SSHR(by, n, d) WORD $(0x4f000400 | ((32-by)<<16) | (n<<5) | d)

// Both kernels keep: R0 the features, R1 the current feature's rows, R2 the current
// block's sums, R3 the feature, R4 and R5 the ends of inputs and selectors, R6 the
// hidden units still to do, and R8 the distance between two features' rows.
#define ENTER \
	MOVD Net_rows(R0), R1; \
	ADD  $Net_sums, R0, R2; \
	MOVD (Net_shape+Shape_Inputs)(R0), R4; \
	MOVD (Net_shape+Shape_Selectors)(R0), R5; \
	ADD  R4, R5; \
	MOVD (Net_shape+Shape_Width)(R0), R6; \
	MOVD $(const_FeatureRows*64), R8; \
	ADD  $Net_Features, R0

// ROW loads the current feature's row into V16 to V19, and leaves its address in R7.
#define ROW \
	MOVBU (R0)(R3), R7; \
	ADD   R7<<6, R1, R7; \
	VLD1  (R7), [V16.H8, V17.H8, V18.H8, V19.H8]

#define NEXT(end, loop) \
	ADD R8, R1; \
	ADD $1, R3; \
	CMP end, R3; \
	BLT loop

#define CLEAR(a, b, c, d) \
	VMOV V31.B16, a.B16; \
	VMOV V31.B16, b.B16; \
	VMOV V31.B16, c.B16; \
	VMOV V31.B16, d.B16

#define SUM(a, b, c, d) \
	SQADD(16, a, a); \
	SQADD(17, b, b); \
	SQADD(18, c, c); \
	SQADD(19, d, d)

#define MOVE(a, b, c, d) \
	SQADD(a, 16, 16); \
	SQADD(b, 17, 17); \
	SQADD(c, 18, 18); \
	SQADD(d, 19, 19); \
	VST1 [V16.H8, V17.H8, V18.H8, V19.H8], (R7)

// DOT rectifies eight hidden units, and adds their products to V29 and V30.
#define DOT(hidden, output) \
	SMAX(31, hidden, hidden); \
	SMLAL(output, hidden, 29); \
	SMLAL2(output, hidden, 30)

// STEPS turns eight hidden units into the selectors' steps, and their output weights
// into the inputs'. Each register is given by number and by name.
#define STEPS(hidden, vHidden, output, vOutput) \
	VCMTST vHidden.H8, vHidden.H8, V16.H8; \
	SQRDMULH(28, output, output); \
	SQRDMULH(29, hidden, hidden); \
	VADD   V27.H8, vOutput.H8, vOutput.H8; \
	VADD   V30.H8, vHidden.H8, vHidden.H8; \
	SSHR(const_InputFraction, output, output); \
	SSHR(const_SelectorFraction, hidden, hidden); \
	VAND   V16.B16, vOutput.B16, vOutput.B16

// func forwardNEON(n *Net) int32
TEXT ·forwardNEON(SB), NOSPLIT, $0-12
	MOVD n+0(FP), R0
	ENTER
	VEOR V31.B16, V31.B16, V31.B16
	VMOV V31.B16, V29.B16
	VMOV V31.B16, V30.B16

block:
	MOVD ZR, R3
	CLEAR(V0, V1, V2, V3)
	CLEAR(V4, V5, V6, V7)

input:
	ROW
	SUM(0, 1, 2, 3)
	NEXT(R4, input)

selector:
	ROW
	SUM(4, 5, 6, 7)
	NEXT(R5, selector)

	DOT(0, 4)
	DOT(1, 5)
	DOT(2, 6)
	DOT(3, 7)
	VST1.P [V0.H8, V1.H8, V2.H8, V3.H8], 64(R2)
	VST1.P [V4.H8, V5.H8, V6.H8, V7.H8], 64(R2)
	SUBS   $const_lanes, R6
	BGT    block

	VADD  V29.S4, V30.S4, V30.S4
	VADDV V30.S4, V0
	VMOV  V0.S[0], R7
	MOVW  R7, ret+8(FP)
	RET

// func backwardNEON(n *Net, inputStep, selectorStep, dither int16)
TEXT ·backwardNEON(SB), NOSPLIT, $0-14
	MOVD n+0(FP), R0
	ENTER
	MOVH inputStep+8(FP), R7
	VDUP R7, V28.H8
	MOVH selectorStep+10(FP), R7
	VDUP R7, V29.H8
	MOVH dither+12(FP), R7
	VDUP R7, V30.H8
	ASR  $(const_SelectorFraction-const_InputFraction), R7
	VDUP R7, V27.H8

block:
	MOVD   ZR, R3
	VLD1.P 64(R2), [V0.H8, V1.H8, V2.H8, V3.H8]
	VLD1.P 64(R2), [V4.H8, V5.H8, V6.H8, V7.H8]
	STEPS(0, V0, 4, V4)
	STEPS(1, V1, 5, V5)
	STEPS(2, V2, 6, V6)
	STEPS(3, V3, 7, V7)

input:
	ROW
	MOVE(4, 5, 6, 7)
	NEXT(R4, input)

selector:
	ROW
	MOVE(0, 1, 2, 3)
	NEXT(R5, selector)

	SUBS $const_lanes, R6
	BGT  block
	RET
