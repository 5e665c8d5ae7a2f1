//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Both kernels keep: DI the Net, SI the current feature's rows, DX the current
// block's sums, CX the feature, R8 and R9 the ends of inputs and selectors, and R10
// the hidden units still to do.
#define ENTER \
	MOVQ Net_rows(DI), SI; \
	LEAQ Net_sums(DI), DX; \
	MOVQ (Net_shape+Shape_Inputs)(DI), R8; \
	MOVQ (Net_shape+Shape_Selectors)(DI), R9; \
	ADDQ R8, R9; \
	MOVQ (Net_shape+Shape_Width)(DI), R10

// ROW puts the offset of the current feature's row in AX.
#define ROW \
	MOVBLZX Net_Features(DI)(CX*1), AX; \
	SHLL    $6, AX

#define NEXT(end, loop) \
	ADDQ $(const_FeatureRows*64), SI; \
	INCQ CX; \
	CMPQ CX, end; \
	JLT  loop

#define SUM(low, high) \
	VPADDSW (SI)(AX*1), low, low; \
	VPADDSW 32(SI)(AX*1), high, high

#define MOVE(low, high) \
	VPADDSW (SI)(AX*1), low, Y4; \
	VPADDSW 32(SI)(AX*1), high, Y5; \
	VMOVDQU Y4, (SI)(AX*1); \
	VMOVDQU Y5, 32(SI)(AX*1)

// STEP scales sixteen sums by a step and rounds them with a dither.
#define STEP(sums, step, dither, fraction, out) \
	VPMULHRSW sums, step, out; \
	VPADDW    dither, out, out; \
	VPSRAW    $fraction, out, out

// func forwardAVX2(n *Net) int32
TEXT ·forwardAVX2(SB), NOSPLIT, $0-12
	MOVQ  n+0(FP), DI
	ENTER
	VPXOR Y6, Y6, Y6
	VPXOR Y7, Y7, Y7

block:
	XORL  CX, CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3

input:
	ROW
	SUM(Y0, Y1)
	NEXT(R8, input)

selector:
	ROW
	SUM(Y2, Y3)
	NEXT(R9, selector)

	VPMAXSW  Y7, Y0, Y0
	VPMAXSW  Y7, Y1, Y1
	VMOVDQU  Y0, (DX)
	VMOVDQU  Y1, 32(DX)
	VMOVDQU  Y2, 64(DX)
	VMOVDQU  Y3, 96(DX)
	VPMADDWD Y2, Y0, Y0
	VPMADDWD Y3, Y1, Y1
	VPADDD   Y0, Y6, Y6
	VPADDD   Y1, Y6, Y6
	ADDQ     $128, DX
	SUBQ     $const_lanes, R10
	JGT      block

	VEXTRACTI128 $1, Y6, X0
	VPADDD       X0, X6, X6
	VPSHUFD      $0x4e, X6, X0
	VPADDD       X0, X6, X6
	VMOVQ        X6, AX
	MOVQ         AX, BX
	SHRQ         $32, BX
	ADDL         BX, AX
	MOVL         AX, ret+8(FP)
	VZEROUPPER
	RET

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

block:
	XORL CX, CX
	STEP(64(DX), Y8, Y11, const_InputFraction, Y0)
	STEP(96(DX), Y8, Y11, const_InputFraction, Y1)
	STEP((DX), Y9, Y10, const_SelectorFraction, Y2)
	STEP(32(DX), Y9, Y10, const_SelectorFraction, Y3)

	// A hidden unit is never negative, so its sign clears the idle ones' steps.
	VPSIGNW (DX), Y0, Y0
	VPSIGNW 32(DX), Y1, Y1

input:
	ROW
	MOVE(Y0, Y1)
	NEXT(R8, input)

selector:
	ROW
	MOVE(Y2, Y3)
	NEXT(R9, selector)

	ADDQ $128, DX
	SUBQ $const_lanes, R10
	JGT  block
	VZEROUPPER
	RET
