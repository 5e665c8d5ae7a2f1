// The twin of codeGuided and predictGuided, and of codeGlyph's loop round them. It takes the
// gates in AX, and the glyph's column and row in BX and CX. SI points at the current cell.

#ifndef GATES
#define GATES    (OWN+0)(SP)
#define FACING   (OWN+8)(SP)
#define RUN      (OWN+16)(SP) // the counter of a run
#define CORNER_X (OWN+24)(SP)
#define CORNER_Y (OWN+32)(SP)
#define NUMBERS  (OWN+40)(SP) // plus 2*SI: the pixel's entry in STRIP_NUMBERS

#define STRIP_NUMBERS (OWN+48) // what NUMBER_GATES gives

#define FIT(field) (pixelModel_fit+field)(DI)

// PAIR makes an input of two cells.
#define PAIR(feature, high, low) \
	MOVBLZX (high)(SI), AX; \
	MOVBLZX (low)(SI), CX; \
	NIBBLES(feature)

// SLOPE is slope, for the difference of two cells.
#define SLOPE(from, to, out) \
	MOVBLZX (to)(SI), out; \
	SUBB    (from)(SI), out; \
	ANDL    $31, out; \
	MOVBLZX KERNEL(kernel_slopes)(out*1), out

// MOVE_MEAN moves a running mean towards the value in AX, and notes its level.
#define MOVE_MEAN(mean, shift, level) \
	MOVL    mean, BP; \
	MOVL    AX, DX; \
	SUBL    BP, DX; \
	SARL    $shift, DX; \
	ADDL    BP, DX; \
	MOVL    DX, mean; \
	SHRL    $7, DX; \
	ANDL    $63, DX; \
	MOVBLZX KERNEL(kernel_levels)(DX*1), DX; \
	MOVB    DX, level

#define NORTH (-const_GuideStride)
#define SOUTH const_GuideStride

// NUMBER_GATES is GuidedGate for 16 pixels of the strip, but for the pixels on their left.
// Y2 and Y3 have the two windows above, with the strip's first gate at the top.
#define NUMBER_GATES(from) \
	VPSHUFB   KERNEL(kernel_numbering+numbering_gather+2*from), Y2, Y4; \
	VPSHUFB   KERNEL(kernel_numbering+numbering_gather+2*from), Y3, Y5; \
	VPMULLW   KERNEL(kernel_numbering+numbering_shifts), Y4, Y4; \
	VPMULLW   KERNEL(kernel_numbering+numbering_shifts), Y5, Y5; \
	VPSRLW    $11, Y4, Y4; \
	VPSRLW    $15, Y5, Y5; \
	VPSLLW    $2, Y4, Y4; \
	VPSLLW    $7, Y5, Y5; \
	VPOR      Y5, Y4, Y4; \
	VMOVDQU   (from+1)(SI), X5; \
	VPADDB    (from+SOUTH)(SI), X5, X5; \
	VPMOVZXBW X5, Y5; \
	VPMOVZXBW (from)(SI), Y6; \
	VPADDW    KERNEL(kernel_numbering+numbering_bias), Y5, Y5; \
	VPMULHUW  KERNEL(kernel_numbering+numbering_scale), Y5, Y5; \
	VPSLLW    $8, Y6, Y6; \
	VPSLLW    $12, Y5, Y5; \
	VPOR      Y6, Y4, Y4; \
	VPOR      Y5, Y4, Y4; \
	VMOVDQU   Y4, (STRIP_NUMBERS+2*from)(SP)

#define STRIP_WINDOWS (8*(const_MaxSide+const_depth))
#endif

	MOVQ AX, GATES
	MOVQ BX, CORNER_X
	MOVQ CX, CORNER_Y
	ENTER(pixelModel_guided)
#ifndef SILENT
	FIND_WEIGHTS(pixelModel_guided)
#endif
	MOVQ BOX(box_i), AX
	MOVQ BOX(box_x), CX
	MOVQ BOX(box_y), BP

strip:
	// enterStrip, for pixel AX of the strip at column CX of row BP
	IMUL3Q  $(STRIP_WINDOWS/const_StripWidth), CX, R8
	LEAQ    BOX(box_windows+8*const_MaxSide)(R8*1), R8
	LEAQ    (BP*8), DX
	SUBQ    DX, R8
	MOVQ    -8(R8), DX
	SHRQ    $4, DX
	MOVQ    DX, TRUTH
	MOVBLZX BOX(box_down)(BP*1), DX
	MOVL    DX, DOWN
	IMUL3Q  $const_GuideStride, BP, SI
	ADDQ    CX, SI
	LEAQ    (pixelModel_guide+guide_cells+const_guideReach*(SOUTH+1))(DI)(SI*1), SI

	VPBROADCASTQ (R8), Y2
	VPBROADCASTQ 8(R8), Y3
	VPSLLQ       $(63-const_FirstBit-2), Y2, Y2
	VPSLLQ       $(63-const_FirstBit), Y3, Y3
	NUMBER_GATES(0)
	NUMBER_GATES(16)
	LEAQ         STRIP_NUMBERS(SP), DX
	SUBQ         SI, DX
	SUBQ         SI, DX
	MOVQ         DX, NUMBERS

	MOVQ    BOX(box_w), BX
	SUBQ    CX, BX
	MOVL    $const_StripWidth, DX
	CMPL    BX, DX
	CMOVLGT DX, BX
	LEAQ    BOX(box_across)(CX*1), DX
	ADDQ    CORNER_X, CX
	ADDQ    CORNER_Y, BP
	START_STRIP
	CMPL    R13, DX
	JEQ     leave

pixel:
	// GuidedGate, into BP, and nearest
	MOVQ    NUMBERS, BP
	MOVWLZX (BP)(SI*2), BP
	MOVL    R10, CX
	ANDL    $3, CX
	ORL     CX, BP
	MOVBLZX BP, R15
	MOVQ    GATES, R14
	LEAQ    (R14)(BP*4), R14
#ifdef SILENT
	INCL    BP
	TESTL   $0x3ffe, BP
	JNE     gate
	UNLESS_SURE(gate)
	JMP     run

gate:
	FOLLOW(gated)
#else
	UNLESS_SURE(ask)
	INCL    BP
	TESTL   $0x3ffe, BP
	JEQ     run
	RUNG_OF_GATE
	CODE(gated)
#endif
	TAKE_BIT

next:
	MOVBLZX (SI), AX
	ANDL    $-2, AX
	ORL     BX, AX
	MOVB    AX, (SI)
	INCQ    SI
	DECL    R13
	CMPL    R12, $const_jotsPerWord
	JLE     word

fed:
	CMPL    R13, END
	JNE     pixel

leave:
	// leaveStrip
	MOVQ BOX(box_x), CX
	MOVQ BOX(box_y), BP
#ifdef DECODING
	LEAL  (const_StripWidth+const_windowReach-FIRST_SHIFT)(R13), AX
	SHLXQ AX, R10, AX
	MOVQ  AX, -8(R8)
	TESTL CX, CX
	JEQ   stored
	SHRQ  $const_StripWidth, AX
	MOVWLZX AX, AX
	ORQ   AX, (-8-STRIP_WINDOWS)(R8)

stored:
#endif
	ADDQ    $const_StripWidth, CX
	MOVQ    CX, BOX(box_x)
	XORL    AX, AX
	MOVQ    BOX(box_w), BX
	CMPQ    CX, BX
	JLT     strip
	MOVQ    BP, DX
	NEGQ    DX
	MOVQ    BOX(box_windows+8*(const_MaxSide-1))(DX*8), DX
	MOVBLZX BOX(box_across), CX
	MOVL    $const_inkedFirst, R14
	SHRQ    $const_FirstBit, DX
	CMOVLNE R14, CX
	MOVB    CX, BOX(box_across)
	MOVBLZX BOX(box_across-1)(BX*1), CX
	MOVL    $const_inkedLast, R14
	TESTL   $1, R10
	CMOVLNE R14, CX
	MOVB    CX, BOX(box_across-1)(BX*1)
	XORL    R10, R10
	XORL    CX, CX
	INCQ    BP
	MOVQ    CX, BOX(box_x)
	MOVQ    BP, BOX(box_y)
	CMPQ    BP, BOX(box_h)
	JLT     strip
	JMP     done

run:
	// codeGuidedRun, with the colour in BX, its mask in BP, and the length in DX
	MOVL         R10, BX
	ANDL         $1, BX
	MOVQ         BX, BP
	NEGQ         BP
	IMUL3L       $const_FullCell, BX, AX
	VMOVD        AX, X4
	VPBROADCASTB X4, Y4
	VPCMPEQB     1(SI), Y4, Y5
	VPCMPEQB     SOUTH(SI), Y4, Y4
	VPAND        Y5, Y4, Y4
	VPMOVMSKB    Y4, AX
	NOTL         AX
	TZCNTL       AX, AX
	MOVQ         (R8), CX
	MOVQ         8(R8), DX
	XORQ         BP, CX
	XORQ         BP, DX
	ADDQ         CX, CX
	ORQ          DX, CX
	MOVL         $(63-4+1), DX
	SUBL         R13, DX
	SHLXQ        DX, CX, CX
	LZCNTQ       CX, CX
	MOVL         R13, DX
	SUBL         END, DX
	CMPL         AX, DX
	CMOVLLT      AX, DX
	CMPL         CX, DX
	CMOVLLT      CX, DX
	CMPL         DX, $1
	ADCL         $0, DX

#ifndef DECODING
	// A broken run is left to Go. An encoder sees that in its truth.
	LEAL  1(R13), AX
	SUBL  DX, AX
	SHRXQ AX, TRUTH, AX
	XORQ  BP, AX
	BZHIQ DX, AX, AX
	JNE   done
#endif

	MOVL    DX, R15
#ifndef SILENT
	MOVBLZX FIT(fit_maturity), AX
	ANDL    $7, AX
	LEAL    (BX)(AX*2), AX
	IMUL3L  $const_runSizes, AX, AX
	MOVBLZX KERNEL(kernel_runSizes)(DX*1), CX
	ADDL    CX, AX
	MOVQ    pixelModel_runs(DI), CX
	LEAQ    (4*const_runsGuided)(CX)(AX*4), AX
	MOVQ    AX, RUN
	MOVWLZX 2(AX), BP
	SHRL    $4, BP
	MOVWLZX KERNEL(kernel_rungs)(BP*4), CX
	MOVL    R12, DX
	SUBL    CX, DX
	THRESHOLD
#ifdef DECODING
	CMPL    R11, CX
	JCS     done
	SUBL    CX, R11
#else
	ADDQ    CX, R11
#endif
	MOVWLZX KERNEL(kernel_rungs+2)(BP*4), CX
	SUBL    CX, R12
#endif
	ADDQ    BX, R10
	SHLXQ   R15, R10, R10
	SUBQ    BX, R10
	LEAQ    -1(SI)(R15*1), SI
	SUBL    R15, R13
	INCL    R13
	AFTER((R14))
#ifndef SILENT
	MOVQ    RUN, R14
	MOVL    $1, BX
	AFTER((R14))
	MOVL    R10, BX
	ANDL    $1, BX
#endif
	JMP     next

ask:
	// A silent model never comes here.
	LEARN_GUIDED(learned)
	LEAL    (R15*4), AX
	LOAD4(0, AX, Y0)
	MOVQ    ACROSS, AX
	MOVBLZX (AX)(SI*1), AX
	ADDL    DOWN, AX
	INPUT(1, AX)
	DOUBLING(2)
	QUAD(3, 1, 3)
	PAIR(4, -1, NORTH)
	PAIR(5, 1, SOUTH)
	PAIR(6, SOUTH-1, SOUTH+1)

	// The facing goes in BX, and the cell, shifted, in DX.
	SLOPE(-1, 1, AX)
	SLOPE(NORTH, SOUTH, BX)
	LEAL    (AX)(AX*2), AX
	ADDL    AX, BX
	MOVL    BX, FACING
	MOVBLZX (SI), DX
	SHLL    $4, DX
	MOVBLZX FIT(fit_facingLevels)(BX*1), AX
	ORL     DX, AX
	INPUT(7, AX)
	MOVL    $8, AX
	SUBL    BX, AX
	MOVBLZX FIT(fit_facingLevels)(AX*1), AX
	MOVBLZX FIT(fit_weightLevel), CX
	NIBBLES(8)
	MOVBLZX FIT(fit_leans)(BX*1), AX
	INPUT(9, AX)
	ORB     FIT(fit_maturity), DX
	SHLL    $2, DX
	LOAD4(10, DX, Y1)

	PREDICT
	MOVL    AX, MISS
	UPDATE_DOUBLING

	// fit.update
	IMUL3L  $const_FullCell, BX, AX
	MOVBLZX (SI), CX
	SUBL    CX, AX
	SHLL    $8, AX
	MOVL    FACING, CX
	MOVE_MEAN(FIT(fit_facings)(CX*4), const_facingFade, FIT(fit_facingLevels)(CX*1))
	MOVE_MEAN(FIT(fit_weight), const_weightFade, FIT(fit_weightLevel))
	JMP     next

word:
#ifdef DECODING
	REFILL(fed, done)
#endif

done:
	LEARN_GUIDED(left)
	LEAVE_LOOP
	MOVQ AX, BOX(box_i)
