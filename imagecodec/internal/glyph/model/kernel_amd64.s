//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "steps_amd64.h"

// The two loops for each of their three uses, and the layout's step for two.
// A silent model codes nothing, and has an
// encoder that the loops leave as it is.

#define DECODING
#define CODE(label) DECODE(label)
#define MOVE_VALUE MOVL
#define VALUE (coder_decoder+jotDecoder_X)
#define JOTS (coder_decoder+jotDecoder_Jots)

// func decodeGuided(m *pixelModel, gates *GuidedGates, x, y int)
TEXT ·decodeGuided(SB), NOSPLIT, $232-32
	MOVQ m+0(FP), DI
	MOVQ gates+8(FP), AX
	MOVQ x+16(FP), BX
	MOVQ y+24(FP), CX
#include "guided_amd64.h"
	RET

// func decodePlain(m *pixelModel, s *plainStrip, i int) int
TEXT ·decodePlain(SB), NOSPLIT, $160-32
	MOVQ m+0(FP), DI
	MOVQ s+8(FP), R14
	MOVQ i+16(FP), BX
#include "plain_amd64.h"
	MOVQ AX, ret+24(FP)
	RET

// func decodeMixed(m *pixelModel, s *symbols, bit, node int, first uint16, k *Counter) int
TEXT ·decodeMixed(SB), NOSPLIT, $160-56
	MOVQ    m+0(FP), DI
	MOVQ    s+8(FP), SI
	MOVQ    bit+16(FP), BX
	MOVQ    node+24(FP), CX
	MOVWLZX first+32(FP), DX
	MOVQ    k+40(FP), R14
#include "mix_amd64.h"
	MOVQ    BX, ret+48(FP)
	RET

#undef DECODING
#undef CODE
#undef MOVE_VALUE
#undef VALUE
#undef JOTS
#define CODE(label) ENCODE(label)
#define MOVE_VALUE MOVQ
#define VALUE (coder_encoder+jotEncoder_Low)
#define JOTS (coder_encoder+jotEncoder_Jots)

// func encodeGuided(m *pixelModel, gates *GuidedGates, x, y int)
TEXT ·encodeGuided(SB), NOSPLIT, $232-32
	MOVQ m+0(FP), DI
	MOVQ gates+8(FP), AX
	MOVQ x+16(FP), BX
	MOVQ y+24(FP), CX
#include "guided_amd64.h"
	RET

// func encodePlain(m *pixelModel, s *plainStrip, i int) int
TEXT ·encodePlain(SB), NOSPLIT, $160-32
	MOVQ m+0(FP), DI
	MOVQ s+8(FP), R14
	MOVQ i+16(FP), BX
#include "plain_amd64.h"
	MOVQ AX, ret+24(FP)
	RET

// func encodeMixed(m *pixelModel, s *symbols, bit, node int, first uint16, k *Counter) int
TEXT ·encodeMixed(SB), NOSPLIT, $160-56
	MOVQ    m+0(FP), DI
	MOVQ    s+8(FP), SI
	MOVQ    bit+16(FP), BX
	MOVQ    node+24(FP), CX
	MOVWLZX first+32(FP), DX
	MOVQ    k+40(FP), R14
#include "mix_amd64.h"
	MOVQ    BX, ret+48(FP)
	RET

#define SILENT

// func followGuided(m *pixelModel, gates *GuidedGates, x, y int)
TEXT ·followGuided(SB), NOSPLIT, $232-32
	MOVQ m+0(FP), DI
	MOVQ gates+8(FP), AX
	MOVQ x+16(FP), BX
	MOVQ y+24(FP), CX
#include "guided_amd64.h"
	RET

// func followPlain(m *pixelModel, s *plainStrip, i int) int
TEXT ·followPlain(SB), NOSPLIT, $160-32
	MOVQ m+0(FP), DI
	MOVQ s+8(FP), R14
	MOVQ i+16(FP), BX
#include "plain_amd64.h"
	MOVQ AX, ret+24(FP)
	RET
