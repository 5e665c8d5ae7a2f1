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

// Both kernels take sixteen hidden units at a time. They keep: R0 the features, R1 the
// current feature's rows, R2 the current units' sums, R3 the feature, R4 and R5 the ends
// of inputs and selectors, R6 the bytes of a row still to do, R8 the distance between two
// features' rows, R9 the size of a row, and R10 the current units in the first row.
#define ENTER \
	MOVD Net_weights(R0), R10; \
	ADD  $Net_hidden, R0, R2; \
	MOVD (Net_shape+Shape_Inputs)(R0), R4; \
	MOVD (Net_shape+Shape_Selectors)(R0), R5; \
	ADD  R4, R5; \
	MOVD (Net_shape+Shape_Width)(R0), R9; \
	LSL  $1, R9; \
	MOVD R9, R6; \
	MOVD $const_FeatureRows, R8; \
	MUL  R9, R8; \
	ADD  $Net_Features, R0

#define START_UNITS \
	MOVD   ZR, R3; \
	MOVD   R10, R1; \
	ADD    $(Net_output-Net_hidden), R2, R11

#define NEXT_UNITS(loop) \
	ADD  $32, R10; \
	ADD  $32, R2; \
	SUBS $32, R6; \
	BGT  loop

// ROW loads the current feature's row into V16 and V17, and leaves its address in R7.
#define ROW \
	MOVBU (R0)(R3), R7; \
	MADD  R7, R1, R9, R7; \
	VLD1  (R7), [V16.H8, V17.H8]

#define NEXT(end, loop) \
	ADD R8, R1; \
	ADD $1, R3; \
	CMP end, R3; \
	BLT loop

#define SUM(a, b) \
	SQADD(16, a, a); \
	SQADD(17, b, b)

#define MOVE(a, b) \
	SQADD(a, 16, 16); \
	SQADD(b, 17, 17); \
	VST1 [V16.H8, V17.H8], (R7)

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

units:
	START_UNITS
	VMOV V31.B16, V0.B16
	VMOV V31.B16, V1.B16
	VMOV V31.B16, V4.B16
	VMOV V31.B16, V5.B16

input:
	ROW
	SUM(0, 1)
	NEXT(R4, input)

selector:
	ROW
	SUM(4, 5)
	NEXT(R5, selector)

	DOT(0, 4)
	DOT(1, 5)
	VST1 [V0.H8, V1.H8], (R2)
	VST1 [V4.H8, V5.H8], (R11)
	NEXT_UNITS(units)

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

units:
	START_UNITS
	VLD1 (R2), [V0.H8, V1.H8]
	VLD1 (R11), [V4.H8, V5.H8]
	STEPS(0, V0, 4, V4)
	STEPS(1, V1, 5, V5)

input:
	ROW
	MOVE(4, 5)
	NEXT(R4, input)

selector:
	ROW
	MOVE(0, 1)
	NEXT(R5, selector)

	NEXT_UNITS(units)
	RET
