// The twin of codePlain and predictPlain. It takes the plainStrip in R14 and the first pixel
// in BX, and leaves the next in AX. SI is the pixel's number in the strip.

#ifndef ON_SIDE
#define ON_SIDE (OWN+0)(SP) // placed as TRUTH is
#define STRIP   (OWN+8)(SP)
#define TABLES  (OWN+16)    // two of gates: for most pixels, and for those on a side

#define NOISE(field) (pixelModel_noiseCheck+field)(DI)

// NEAREST is nearest.
#define NEAREST \
	SHRXQ R13, (R8), CX; \
	SHRXQ R13, 8(R8), DX; \
	ANDL  $0x7c, CX; \
	ANDL  $0x10, DX; \
	MOVL  R10, R15; \
	ANDL  $3, R15; \
	LEAL  (CX)(DX*8), CX; \
	ORL   CX, R15

// PLAIN_GATE is PlainGate, into BP.
#define PLAIN_GATE \
	SHRXQ R13, (R8), CX; \
	SHRXQ R13, 8(R8), DX; \
	ANDL  $0xfc, CX; \
	ANDL  $0x78, DX; \
	SHLL  $6, DX; \
	MOVL  R10, BP; \
	ANDL  $7, BP; \
	LEAL  (BP)(CX*2), BP; \
	ORL   DX, BP
#endif

	ENTER(pixelModel_plain)
#ifndef SILENT
	FIND_WEIGHTS(pixelModel_plain)
#endif
	MOVQ    R14, STRIP
	MOVQ    pixelModel_above(DI), R8
	MOVL    plainStrip_onSide(R14), AX
	SHLQ    $(FIRST_SHIFT-31), AX
	MOVQ    AX, ON_SIDE
	MOVL    plainStrip_truth(R14), AX
	SHLQ    $(FIRST_SHIFT-31), AX
	MOVQ    AX, TRUTH
	MOVBLZX plainStrip_down(R14), AX
	MOVL    AX, DOWN
	MOVQ    plainStrip_gates(R14), AX
	MOVQ    AX, TABLES(SP)
	MOVQ    (pixelModel_plainGates+8*const_onBoxSide)(DI), AX
	MOVQ    AX, (TABLES+8)(SP)
	MOVQ    BX, AX
	MOVQ    plainStrip_n(R14), BX
	MOVQ    pixelModel_x(DI), CX
	MOVQ    pixelModel_y(DI), BP
	MOVQ    plainStrip_across(R14), DX
	XORL    SI, SI
	START_STRIP
	PLAIN_GATE

pixel:
	SHRXQ R13, ON_SIDE, AX
	ANDL  $1, AX
	MOVQ  TABLES(SP)(AX*8), R14
	LEAQ  (R14)(BP*4), R14
#ifdef SILENT
	FOLLOW(gated)
#else
	UNLESS_SURE(ask)
	RUNG_OF_GATE
	CODE(gated)
#endif
	TAKE_BIT

next:
	INCQ SI
	DECL R13
	CMPL R12, $const_jotsPerWord
	JLE  word

fed:
	CMPL R13, END
	JEQ  done
	PLAIN_GATE

	// Before any run, the gate's pixels have one colour, but for the farthest left above.
	MOVL  BP, AX
	ANDL  $~0x100, AX
	JEQ   calm
	CMPL  AX, $0x1eff
	JNE   pixel

calm:
	MOVQ  STRIP, DX
	ANDL  $1, AX
	LEAL  (31-FIRST_SHIFT)(R13), CX
	SHRXL CX, plainStrip_calm(DX)(AX*4), CX
	TESTL $1, CX
	JEQ   pixel
	NEGQ  AX
	XORQ  R10, AX
	TESTQ AX, plainStrip_calmLeft(DX)
	JNE   pixel
	JMP   done

ask:
	// A silent model never comes here.
	LEARN_PLAIN(learned)
	NEAREST
	LEAL    (R15*4), AX
	LOAD4(0, AX, Y0)
	LOAD4(9, AX, Y1)
	SHRL    $4, BX
	MOVBLZX KERNEL(kernel_gateLevels)(BX*1), AX
	INPUT(1, AX)
	MOVQ    ACROSS, AX
	MOVBLZX (AX)(SI*1), AX
	ADDL    DOWN, AX
	INPUT(2, AX)
	DOUBLING(3)
	MOVBLZX pixelModel_tapped(DI)(SI*1), AX
	INPUT(4, AX)
	MOVL    R10, AX
	ANDL    $0x3fc, AX
	INPUT4(5, AX)
	QUAD(6, 0, 5)
	QUAD(7, 0, 0)
	QUAD(8, 2, 3)

	PREDICT

	// noiseCheck.compare, for the network
	MOVL  AX, CX
	SARL  $8, CX
	IMULL CX, CX
	ADDL  CX, NOISE(noiseCheck_network)

	MOVL  AX, MISS
	UPDATE_DOUBLING

	// noiseCheck.see
	MOVL   NOISE(noiseCheck_ink), CX
	IMUL3L $0xffffff, BX, AX
	SUBL   CX, AX
	SARL   $const_shareFade, AX
	ADDL   CX, AX
	MOVL   AX, NOISE(noiseCheck_ink)
	SARL   $16, CX
	SHLL   $8, BX
	SUBL   BX, CX
	IMULL  CX, CX
	ADDL   CX, NOISE(noiseCheck_share)
	MOVL   NOISE(noiseCheck_tried), AX
	INCL   AX
	MOVL   AX, NOISE(noiseCheck_tried)
	CMPL   AX, $const_checkLength
	JNE    next
	INCQ   SI
	DECL   R13
	JMP    done

word:
#ifdef DECODING
	REFILL(fed, done)
#endif

done:
	LEARN_PLAIN(left)
	LEAVE_LOOP
