// The twin of symbols.mixInGo. It takes the symbols in SI, an encoder's bit in BX, the node
// in CX, the first estimate in DX and its counter in R14, and leaves the bit in BX. DI is
// the pixelModel, for the kernel's tables.

#ifndef SLOT
#define SLOT(i)  (OWN+8*i)(SP)
#define LOGIT(i) (OWN+24+4*(i))(SP)

// STRETCH is context.Stretch of AX, into that input.
#define STRETCH(input) \
	MOVL    AX, R13; \
	SHRL    $4, R13; \
	ADDL    $(2*const_stretchTail), R13; \
	ADDL    $const_stretchTail, AX; \
	MOVWLZX AX, AX; \
	CMPL    AX, $(2*const_stretchTail); \
	CMOVLCC R13, AX; \
	MOVWLSX KERNEL(kernel_stretched)(AX*2), AX; \
	MOVL    AX, LOGIT(input)

// HASHED is hashedAt, and its counter's logit and grade. It takes the node's part of the
// hash in R8, its place in its line in R10, and the first estimate, shifted, in DX. It adds
// to the number of the mixer's set in R15.
#define HASHED(i) \
	MOVL    (symbols_hashes+4*i)(SI), AX; \
	ADDL    R8, AX; \
	RORXL   $(32-const_hashedBits), AX, BP; \
	ADDL    R10, BP; \
	MOVWLZX BP, BP; \
	LEAQ    (R9)(BP*4), R13; \
	MOVQ    R13, SLOT(i); \
	SHRL    $4, AX; \
	ADDL    CX, AX; \
	SHLL    $const_ageBits, AX; \
	MOVWLZX AX, AX; \
	ORL     DX, AX; \
	MOVWLZX (R13), BP; \
	XORW    AX, BP; \
	DECL    BP; \
	CMPL    BP, $const_ageMask; \
	CMOVLCS (R13), AX; \
	MOVL    AX, (R13); \
	MOVL    AX, BP; \
	ANDL    $const_ageMask, BP; \
	LEAL    (R15)(R15*2), R15; \
	CMPL    BP, $1; \
	SBBL    $-1, R15; \
	CMPL    BP, $4; \
	SBBL    $-1, R15; \
	SHRL    $16, AX; \
	STRETCH(i+1)

#define WEIGH(input) \
	MOVL  (4*input)(R15), BP; \
	SARL  $const_weightShift, BP; \
	IMULL LOGIT(input), BP; \
	ADDL  BP, AX

#define CHANGE(input) \
	MOVL  LOGIT(input), CX; \
	IMULL AX, CX; \
	ADDL  $(1<<(const_stepShift-1)), CX; \
	SARL  $const_stepShift, CX; \
	ADDL  CX, (4*input)(R15)

// UPDATE_HASHED is hashedCounter.update, for the goal in R8.
#define UPDATE_HASHED(i) \
	MOVQ    SLOT(i), BP; \
	MOVL    (BP), CX; \
	MOVL    CX, DX; \
	ANDL    $const_ageMask, DX; \
	MOVWLZX KERNEL(kernel_rates)(DX*2), AX; \
	CMPL    DX, $const_hashedSpan; \
	ADCL    $0, CX; \
	SHRL    $1, AX; \
	MOVL    CX, R9; \
	SHRL    $16, R9; \
	MOVL    R8, DX; \
	SUBL    R9, DX; \
	IMULL   DX, AX; \
	ADDL    AX, AX; \
	ANDL    $0xffff0000, AX; \
	ADDL    AX, CX; \
	MOVL    CX, (BP)
#endif

	MOVQ       BX, TRUTH
	MOVQ       symbols_hashed(SI), R9
	MOVQ       symbols_field(SI), R15
	MOVL       CX, R8
	SHRL       $const_nodeLineBits, R8
	IMUL3L     $const_nodeHash, R8, R8
	MOVL       CX, R10
	ANDL       $((1<<const_nodeLineBits)-1), R10
	MOVL       DX, AX
	SHLL       $16, DX
	STRETCH(0)
	HASHED(0)
	HASHED(1)
	HASHED(2)
	SHLL       $4, R15
	MOVQ       symbols_mixer(SI), R8
	LEAQ       mixer_weights(R8)(R15*1), R15
	XORL       AX, AX
	WEIGH(0); WEIGH(1); WEIGH(2); WEIGH(3)
	SARL       $const_weightShift, AX

	MOVQ       symbols_coder(SI), SI
	MOVE_VALUE VALUE(SI), R11
	MOVQ       JOTS(SI), R12
	XORL       R13, R13
	XORL       BX, BX
	TESTL      AX, AX
	SETGT      BX
	CODE_BY_LOGIT
	MOVE_VALUE R11, VALUE(SI)
	MOVQ       R12, JOTS(SI)

	// The step, which is 0 for a small miss.
	LEAL       const_leastMixerMiss(AX), CX
	IMULL      mixer_rate(R8), AX
	ADDL       $(1<<(const_rateShift-1)), AX
	SARL       $const_rateShift, AX
	CMPL       CX, $(2*const_leastMixerMiss)
	CMOVLLS    R13, AX
	CHANGE(0); CHANGE(1); CHANGE(2); CHANGE(3)
	IMUL3L     $0xffff, BX, R8
	UPDATE_HASHED(0)
	UPDATE_HASHED(1)
	UPDATE_HASHED(2)
