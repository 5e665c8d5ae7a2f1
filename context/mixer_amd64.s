//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func dotVector(inputs, weights *int32, n int) int32
TEXT ·dotVector(SB), NOSPLIT, $0-28
	MOVQ  inputs+0(FP), SI
	MOVQ  weights+8(FP), DI
	MOVQ  n+16(FP), CX
	VPXOR Y0, Y0, Y0

next:
	VMOVDQU -32(DI)(CX*4), Y1
	VPSRAD  $const_weightShift, Y1, Y1
	VPMULLD -32(SI)(CX*4), Y1, Y1
	VPADDD  Y1, Y0, Y0
	SUBQ    $const_lanes, CX
	JG      next

	VEXTRACTI128 $1, Y0, X1
	VPADDD       X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VPADDD       X1, X0, X0
	VPSHUFD      $0xb1, X0, X1
	VPADDD       X1, X0, X0
	VMOVD        X0, AX
	MOVL         AX, ret+24(FP)
	VZEROUPPER
	RET

// func learnVector(inputs, weights *int32, n int, step int32)
TEXT ·learnVector(SB), NOSPLIT, $0-28
	MOVQ         inputs+0(FP), SI
	MOVQ         weights+8(FP), DI
	MOVQ         n+16(FP), CX
	MOVL         step+24(FP), AX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0
	MOVL         $(1<<(const_stepShift-1)), AX
	VMOVD        AX, X2
	VPBROADCASTD X2, Y2

next:
	VPMULLD -32(SI)(CX*4), Y0, Y1
	VPADDD  Y2, Y1, Y1
	VPSRAD  $const_stepShift, Y1, Y1
	VPADDD  -32(DI)(CX*4), Y1, Y1
	VMOVDQU Y1, -32(DI)(CX*4)
	SUBQ    $const_lanes, CX
	JG      next

	VZEROUPPER
	RET
