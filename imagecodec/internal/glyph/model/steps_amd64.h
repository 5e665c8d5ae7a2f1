// The steps that guided_amd64.h and plain_amd64.h share. Each names its twin in Go.
//
// Both loops keep:
//
//	DI   the pixelModel
//	SI   a count or pointer that rises by one with each pixel
//	R8   the windows above
//	R9   the network's weights
//	R10  the pixels on the left
//	R11  a decoder's X, or an encoder's Low
//	R12  the jots
//	R13  the shift that brings the current pixel to bit 4 of a window
//	R14  the current gate
//	R15  the nearest pixels

#define FIRST_SHIFT (const_FirstBit-4)

#define KERNEL(field) (pixelModel_kernel+field)(DI)
#define BOX(field) (pixelModel_box+field)(DI)

// The frame. TRUTH has an encoder's current pixel at the bit that R13 names.
#define TRUTH     0(SP)
#define END       8(SP)  // R13 after the last pixel
#define DOWN      12(SP) // the row's entry in the box
#define ACROSS    16(SP) // plus SI: the column's entry in the box
#define COLUMNS   24(SP) // plus 2*SI: the column's scores of doubling
#define ROW       32(SP) // the row's
#define LIMIT     40(SP) // the predictor's gateLimit
#define LIMITS    44(SP) // twice that
#define ROW_SCORE 48(SP)
#define COL_SCORE 56(SP)
#define CHANCE    64(SP) // the network's probability
#define WEIGHTS(feature) (68+4*feature)(SP) // the rows that were summed, in units of 8 bytes
#define MISS      112(SP) // the last, until the network has learned from it
#define OWN       120    // where each loop's own variables start

// ENTER takes the state that both loops keep in registers.
#define ENTER(predictor) \
	MOVQ    pixelModel_coder(DI), AX; \
	MOVE_VALUE VALUE(AX), R11; \
	MOVQ    JOTS(AX), R12; \
	MOVQ    pixelModel_left(DI), R10; \
	MOVWLZX (predictor+predictor_predictorDesign+predictorDesign_gateLimit)(DI), AX; \
	MOVL    AX, LIMIT; \
	ADDL    AX, AX; \
	MOVL    AX, LIMITS; \
	MOVL    $0, MISS

// LEAVE_LOOP puts it back, and the number of the next pixel in AX.
#define LEAVE_LOOP \
	MOVQ  R10, pixelModel_left(DI); \
	MOVQ  pixelModel_coder(DI), AX; \
	MOVE_VALUE R11, VALUE(AX); \
	MOVQ  R12, JOTS(AX); \
	MOVL  $FIRST_SHIFT, AX; \
	SUBL  R13, AX; \
	VZEROUPPER

// FIND_WEIGHTS is not for a silent model, which has none.
#define FIND_WEIGHTS(predictor) \
	MOVQ (predictor+predictor_net)(DI), R9; \
	MOVQ netFields_weights(R9), R9

// START_STRIP takes the first pixel's number in AX, the number of pixels in BX, the strip's
// column and row in the band in CX and BP, its entries of the box in DX, and in SI the count
// for its pixel 0.
#define START_STRIP \
	SUBQ SI, DX; \
	MOVQ DX, ACROSS; \
	SUBQ SI, CX; \
	MOVQ (pixelModel_doubling+doubling_columns)(DI), DX; \
	LEAQ (2*const_doublingPad)(DX)(CX*2), DX; \
	MOVQ DX, COLUMNS; \
	MOVQ (pixelModel_doubling+doubling_rows)(DI), DX; \
	LEAQ (2*const_doublingPad)(DX)(BP*2), DX; \
	MOVQ DX, ROW; \
	ADDQ AX, SI; \
	MOVL $FIRST_SHIFT, R13; \
	MOVL R13, DX; \
	SUBL AX, R13; \
	SUBL BX, DX; \
	MOVL DX, END

// UNLESS_SURE jumps unless the gate is sure. It leaves the gate's probability in BX.
#define UNLESS_SURE(label) \
	MOVWLZX 2(R14), BX; \
	MOVL    BX, DX; \
	ADDL    LIMIT, DX; \
	CMPW    DX, LIMITS; \
	JCC     label

// AFTER is Counter.after, for the bit in BX.
#define AFTER(counter) \
	MOVL    counter, CX; \
	MOVBLZX CX, DX; \
	MOVWLZX KERNEL(kernel_rates)(DX*2), AX; \
	CMPL    DX, $255; \
	ADCL    $0, CX; \
	MOVL    CX, DX; \
	SHRL    $8, DX; \
	IMUL3L  $0xffffff, BX, BP; \
	SUBQ    DX, BP; \
	IMULQ   AX, BP; \
	SARQ    $16, BP; \
	SHLL    $8, BP; \
	ADDL    BP, CX; \
	MOVL    CX, counter

// THRESHOLD is Powers.Threshold of the jots in DX, into CX. It spoils AX.
#define THRESHOLD \
	MOVL  DX, CX; \
	MOVL  DX, AX; \
	ANDL  $(const_jotsPerBit-1), CX; \
	SHRL  $10, AX; \
	MOVL  KERNEL(kernel_powers+jotPowers_Fractions)(CX*4), CX; \
	SHLXQ AX, CX, CX; \
	ADDQ  KERNEL(kernel_powers+jotPowers_Wholes)(AX*8), CX; \
	SHRQ  $32, CX

// These three are coder.codeWith for the current pixel, but for the gate. Each takes the
// rung's two costs in CX and AX and a guess at the bit in BX, and leaves the bit there.

// DECODE branches on a wrong guess, so that nothing else waits for the threshold.
#define DECODE(expected) \
	MOVL    R12, DX; \
	SUBL    CX, DX; \
	SUBL    AX, R12; \
	LEAL    (R12)(DX*1), BP; \
	TESTL   BX, BX; \
	CMOVLEQ DX, R12; \
	THRESHOLD; \
	MOVL    R11, AX; \
	SUBL    CX, AX; \
	CMOVLCC AX, R11; \
	SBBL    AX, AX; \
	ADDL    BX, AX; \
	JNE     expected; \
	XORL    $1, BX; \
	NEGL    R12; \
	ADDL    BP, R12; \
expected:

#define FOLLOW(unused) \
	SHRXQ R13, TRUTH, BX; \
	ANDL  $1, BX

#define ENCODE(unused) \
	MOVL    R12, DX; \
	SUBL    CX, DX; \
	SUBL    AX, R12; \
	FOLLOW(unused); \
	CMOVLEQ DX, R12; \
	THRESHOLD; \
	IMULL   BX, CX; \
	ADDQ    CX, R11

// REFILL is for jots that have fallen to a word. It is Decoder.Refill, unless the data is at
// its end or damaged. Then it leaves the word to Go.
#define REFILL(more, done) \
	MOVL    R12, DX; \
	THRESHOLD; \
	CMPL    R11, CX; \
	JCC     done; \
	MOVQ    pixelModel_coder(DI), DX; \
	MOVQ    (coder_decoder+jotDecoder_Next)(DX), AX; \
	ADDQ    $2, AX; \
	CMPQ    AX, (coder_decoder+jotDecoder_Data+8)(DX); \
	JGT     done; \
	MOVQ    AX, (coder_decoder+jotDecoder_Next)(DX); \
	ADDQ    (coder_decoder+jotDecoder_Data)(DX), AX; \
	MOVWLZX -2(AX), AX; \
	ROLW    $8, AX; \
	SHLL    $16, R11; \
	ORL     AX, R11; \
	ADDL    $const_jotsPerWord, R12; \
	JMP     more

// TAKE_BIT gives the bit in BX to the pixels on the left, and to the gate.
#define TAKE_BIT \
	LEAQ (BX)(R10*2), R10; \
	AFTER((R14))

// RUNG_OF_GATE prepares to code by the gate's probability, in BX.
#define RUNG_OF_GATE \
	SHRL    $4, BX; \
	MOVWLZX KERNEL(kernel_rungs)(BX*4), CX; \
	MOVWLZX KERNEL(kernel_rungs+2)(BX*4), AX; \
	SHRL    $11, BX

#define ROW_OF(feature, index) (feature*const_featureRows*32)(R9)(index*8)

// INPUT4 adds a row to the hidden units in Y0, given four times the feature's value.
#define INPUT4(feature, index) \
	MOVL    index, WEIGHTS(feature); \
	VPADDSW ROW_OF(feature, index), Y0, Y0

// INPUT takes the value itself, and spoils it.
#define INPUT(feature, value) \
	SHLL $2, value; \
	INPUT4(feature, value)

// LOAD4 is INPUT4 for a row that starts a sum.
#define LOAD4(feature, index, sum) \
	MOVL    index, WEIGHTS(feature); \
	VMOVDQU ROW_OF(feature, index), sum

// NIBBLES makes an input of a high half in AX and a low half in CX.
#define NIBBLES(feature) \
	SHLL $6, AX; \
	LEAL (AX)(CX*4), AX; \
	INPUT4(feature, AX)

// DOUBLING is doubling.at, and makes an input of the two scores.
#define DOUBLING(feature) \
	RORXL   $4, R15, AX; \
	MOVL    R15, CX; \
	ANDL    $1, AX; \
	ANDL    $1, CX; \
	ADDQ    ROW, AX; \
	LEAQ    (CX)(SI*2), CX; \
	ADDQ    COLUMNS, CX; \
	MOVQ    AX, ROW_SCORE; \
	MOVQ    CX, COL_SCORE; \
	MOVBLZX (AX), AX; \
	MOVBLZX (CX), CX; \
	SHRL    $4, AX; \
	SHRL    $4, CX; \
	NIBBLES(feature)

#define SCORE(score, which) \
	MOVQ    score, BP; \
	MOVWLZX KERNEL(kernel_crossings+2*which)(AX*4), DX; \
	ORB     (BP), DX; \
	MOVBLZX (pixelModel_doubling+doubling_next)(DI)(DX*1), DX; \
	MOVB    DX, (BP)

// UPDATE_DOUBLING is doubling.update, for the bit in BX.
#define UPDATE_DOUBLING \
	ANDL $const_scoreBits, R15; \
	LEAL (BX)(R15*2), AX; \
	SCORE(ROW_SCORE, 0); \
	SCORE(COL_SCORE, 1)

// QUAD makes an input as quad does, of window up and the one above it, shifted that much
// further than R13 says.
#define QUAD(feature, up, further) \
	LEAL  further(R13), AX; \
	SHRXQ AX, (8*up)(R8), CX; \
	SHRXQ AX, (8*up+8)(R8), AX; \
	ANDL  $15, CX; \
	ANDL  $15, AX; \
	NIBBLES(feature)

// PREDICT is Net.Predict and CODE_BY_LOGIT. The guess is the gate's, so that the next pixel
// need not wait for the network.
#define PREDICT \
	VPXOR        Y4, Y4, Y4; \
	VPMAXSW      Y4, Y0, Y0; \
	VPMADDWD     Y1, Y0, Y4; \
	VEXTRACTI128 $1, Y4, X5; \
	VPADDD       X5, X4, X4; \
	VPSHUFD      $0x4e, X4, X5; \
	VPADDD       X5, X4, X4; \
	VMOVQ        X4, AX; \
	RORXQ        $32, AX, BX; \
	ADDL         BX, AX; \
	SARL         $const_productShift, AX; \
	MOVWLZX      2(R14), BX; \
	SHRL         $15, BX; \
	CODE_BY_LOGIT

// CODE_BY_LOGIT is context.Squash of AX, CODE with the guess in BX, and TAKE_BIT. It leaves the
// miss in AX.
#define CODE_BY_LOGIT \
	ADDL         $const_maxLogit, AX; \
	CMPL         AX, $(2*const_maxLogit); \
	JLS          clamped; \
	SARL         $31, AX; \
	NOTL         AX; \
	ANDL         $(2*const_maxLogit), AX; \
clamped: \
	MOVWLZX      KERNEL(kernel_logits+meaning_p)(AX*8), DX; \
	MOVL         DX, CHANCE; \
	MOVWLZX      KERNEL(kernel_logits+meaning_rung)(AX*8), CX; \
	MOVWLZX      KERNEL(kernel_logits+meaning_rung+2)(AX*8), AX; \
	CODE(predicted); \
	TAKE_BIT; \
	RORXL        $16, BX, AX; \
	SUBL         CHANCE, AX

// UNLESS_DUE is Pace.Due for the miss in AX. It jumps, or leaves what is due in AX.
#define UNLESS_DUE(predictor, label) \
	MOVL    (predictor+predictor_pace+netPace_Least)(DI), BP; \
	MOVL    AX, CX; \
	NEGL    CX; \
	CMOVLLT AX, CX; \
	MOVL    CX, DX; \
	CMPL    CX, BP; \
	CMOVLGT BP, DX; \
	CMOVLLT BP, CX; \
	ADDL    (predictor+predictor_pace+netPace_gathered)(DI), DX; \
	MOVL    DX, (predictor+predictor_pace+netPace_gathered)(DI); \
	SUBL    BP, DX; \
	JLT     label; \
	MOVL    DX, (predictor+predictor_pace+netPace_gathered)(DI); \
	SARL    $31, AX; \
	XORL    AX, CX; \
	SUBL    AX, CX; \
	MOVL    CX, AX

#define SCALE(sums, step, dither, fraction, out) \
	VPMULHRSW sums, step, out; \
	VPADDW    dither, out, out; \
	VPSRAW    $fraction, out, out

// STEPS starts Net.Learn for the miss in AX. It leaves the change of each input's row in
// Y1, and of the selector's in Y0.
#define STEPS(predictor) \
	MOVL         AX, CX; \
	IMULL        (predictor+predictor_predictorDesign+predictorDesign_rates+netRates_Inputs)(DI), AX; \
	IMULL        (predictor+predictor_predictorDesign+predictorDesign_rates+netRates_Selectors)(DI), CX; \
	ADDL         $(1<<11), AX; \
	ADDL         $(1<<7), CX; \
	SARL         $12, AX; \
	SARL         $8, CX; \
	MOVQ         (predictor+predictor_net)(DI), BP; \
	MOVL         $const_ditherStep, DX; \
	ADDL         netFields_dither(BP), DX; \
	MOVL         DX, netFields_dither(BP); \
	SHRL         $(32-const_selectorFraction), DX; \
	VMOVD        AX, X4; \
	VMOVD        CX, X5; \
	VMOVD        DX, X7; \
	VPBROADCASTW X4, Y4; \
	VPBROADCASTW X5, Y5; \
	VPBROADCASTW X7, Y7; \
	VPSRAW       $(const_selectorFraction-const_inputFraction), Y7, Y6; \
	SCALE(Y1, Y4, Y6, const_inputFraction, Y1); \
	VPSIGNW      Y0, Y1, Y1; \
	SCALE(Y0, Y5, Y7, const_selectorFraction, Y0)

#define LEARN(feature, change) \
	MOVL    WEIGHTS(feature), AX; \
	VPADDSW ROW_OF(feature, AX), change, Y4; \
	VMOVDQU Y4, ROW_OF(feature, AX)

// LEARN_INPUTS moves the rows of the first nine, which both networks have.
#define LEARN_INPUTS \
	LEARN(0, Y1); LEARN(1, Y1); LEARN(2, Y1); LEARN(3, Y1); LEARN(4, Y1); \
	LEARN(5, Y1); LEARN(6, Y1); LEARN(7, Y1); LEARN(8, Y1)

// These two learn from the last miss, if that is due. The loops put it off until the network
// is next asked, or they end: whether it is due is hard to guess and known late, and the
// pixels between need not wait.

#define LEARN_GUIDED(label) \
	MOVL MISS, AX; \
	UNLESS_DUE(pixelModel_guided, label); \
	STEPS(pixelModel_guided); \
	LEARN_INPUTS; \
	LEARN(9, Y1); \
	LEARN(10, Y0); \
label:

#define LEARN_PLAIN(label) \
	MOVL MISS, AX; \
	UNLESS_DUE(pixelModel_plain, label); \
	STEPS(pixelModel_plain); \
	LEARN_INPUTS; \
	LEARN(9, Y0); \
label:
