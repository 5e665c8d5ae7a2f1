//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Both kernels keep: DI the Net, SI the current feature's rows, CX the feature, and R8
// and R9 the ends of inputs and selectors. The hidden units are in Y0 to Y3, and the output
// weights in Y4 to Y7; a narrow network has only the first of each.
#define ENTER \
	MOVQ Net_weights(DI), SI; \
	MOVQ (Net_shape+Shape_Inputs)(DI), R8; \
	MOVQ (Net_shape+Shape_Selectors)(DI), R9; \
	ADDQ R8, R9; \
	XORL CX, CX

// ROW points AX at the current feature's row, of 1<<log bytes.
#define ROW(log) \
	MOVBLZX Net_Features(DI)(CX*1), AX; \
	SHLL    $log, AX; \
	ADDQ    SI, AX; \
	ADDQ    $(const_FeatureRows<<log), SI

#define NEXT(end, loop) \
	INCQ CX; \
	CMPQ CX, end; \
	JLT  loop

#define SUM(part, sums) VPADDSW (32*part)(AX), sums, sums

#define MOVE(part, steps) \
	VPADDSW (32*part)(AX), steps, Y12; \
	VMOVDQU Y12, (32*part)(AX)

#define CLEAR(hidden, output) \
	VPXOR hidden, hidden, hidden; \
	VPXOR output, output, output

// DOT rectifies and keeps sixteen hidden units, and adds their products to Y8.
#define DOT(part, hidden, output) \
	VPMAXSW  Y9, hidden, hidden; \
	VMOVDQU  hidden, (Net_hidden+32*part)(DI); \
	VMOVDQU  output, (Net_output+32*part)(DI); \
	VPMADDWD output, hidden, hidden; \
	VPADDD   hidden, Y8, Y8

// SCALE scales sixteen sums by a step and rounds them with a dither.
#define SCALE(sums, step, dither, fraction, out) \
	VPMULHRSW sums, step, out; \
	VPADDW    dither, out, out; \
	VPSRAW    $fraction, out, out

// STEPS finds the changes of the inputs' rows and of the selectors'. A hidden unit is never
// negative, so its sign clears the idle ones' steps.
#define STEPS(part, inputs, selectors) \
	SCALE((Net_output+32*part)(DI), Y8, Y11, const_InputFraction, inputs); \
	SCALE((Net_hidden+32*part)(DI), Y9, Y10, const_SelectorFraction, selectors); \
	VPSIGNW (Net_hidden+32*part)(DI), inputs, inputs

// func forwardAVX2(n *Net) int32
TEXT ·forwardAVX2(SB), NOSPLIT, $0-12
	MOVQ n+0(FP), DI
	ENTER
	CLEAR(Y8, Y9)
	CLEAR(Y0, Y4)
	CMPQ (Net_shape+Shape_Width)(DI), $const_Narrow
	JEQ  narrowInput
	CLEAR(Y1, Y5)
	CLEAR(Y2, Y6)
	CLEAR(Y3, Y7)

input:
	ROW(7)
	SUM(0, Y0); SUM(1, Y1); SUM(2, Y2); SUM(3, Y3)
	NEXT(R8, input)

selector:
	ROW(7)
	SUM(0, Y4); SUM(1, Y5); SUM(2, Y6); SUM(3, Y7)
	NEXT(R9, selector)
	DOT(1, Y1, Y5)
	DOT(2, Y2, Y6)
	DOT(3, Y3, Y7)

summed:
	DOT(0, Y0, Y4)
	VEXTRACTI128 $1, Y8, X0
	VPADDD       X0, X8, X8
	VPSHUFD      $0x4e, X8, X0
	VPADDD       X0, X8, X8
	VMOVQ        X8, AX
	MOVQ         AX, BX
	SHRQ         $32, BX
	ADDL         BX, AX
	MOVL         AX, ret+8(FP)
	VZEROUPPER
	RET

narrowInput:
	ROW(5)
	SUM(0, Y0)
	NEXT(R8, narrowInput)

narrowSelector:
	ROW(5)
	SUM(0, Y4)
	NEXT(R9, narrowSelector)
	JMP summed

// func backwardAVX2(n *Net, inputStep, selectorStep, dither int16)
TEXT ·backwardAVX2(SB), NOSPLIT, $0-14
	MOVQ         n+0(FP), DI
	ENTER
	MOVWLZX      inputStep+8(FP), AX
	VMOVD        AX, X8
	VPBROADCASTW X8, Y8
	MOVWLZX      selectorStep+10(FP), AX
	VMOVD        AX, X9
	VPBROADCASTW X9, Y9
	MOVWLZX      dither+12(FP), AX
	VMOVD        AX, X10
	VPBROADCASTW X10, Y10
	VPSRAW       $(const_SelectorFraction-const_InputFraction), Y10, Y11
	STEPS(0, Y0, Y4)
	CMPQ         (Net_shape+Shape_Width)(DI), $const_Narrow
	JEQ          narrowInput
	STEPS(1, Y1, Y5)
	STEPS(2, Y2, Y6)
	STEPS(3, Y3, Y7)

input:
	ROW(7)
	MOVE(0, Y0); MOVE(1, Y1); MOVE(2, Y2); MOVE(3, Y3)
	NEXT(R8, input)

selector:
	ROW(7)
	MOVE(0, Y4); MOVE(1, Y5); MOVE(2, Y6); MOVE(3, Y7)
	NEXT(R9, selector)
	VZEROUPPER
	RET

narrowInput:
	ROW(5)
	MOVE(0, Y0)
	NEXT(R8, narrowInput)

narrowSelector:
	ROW(5)
	MOVE(0, Y4)
	NEXT(R9, narrowSelector)
	VZEROUPPER
	RET
