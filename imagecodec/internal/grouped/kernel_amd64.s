//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define BOOK     DI
#define RANKINGS SI
#define ABOVE    R8
#define I        R9
#define LEFT     R10 // the pixel to the left
#define BIT      R11 // the place in the stream
#define AHEAD    R12 // the bits from there, the first highest
#define DATA     R13
#define INTACT   R14

// BITS_AT loads the stream from BIT on.
#define BITS_AT(to) \
	MOVQ   BIT, AX          \
	SHRQ   $3, AX           \
	MOVQ   (DATA)(AX*1), to \
	BSWAPQ to               \
	MOVL   BIT, AX          \
	ANDL   $7, AX           \
	SHLXQ  AX, to, to

// TEN_ABOVE puts in BX the ten pixels of the row above that group I's context has.
#define TEN_ABOVE \
	MOVL   -1(ABOVE)(I*1), BX \
	BSWAPL BX                 \
	SHRL   $15, BX            \
	ANDL   $0x3ff, BX

// RANKING_PAIR turns those, and the group two above in AX, into the address of the two
// rankings that the pixel to the left chooses between.
#define RANKING_PAIR \
	MOVBLZX (ABOVE)(I*1), DX \
	XORL    R15, R15         \
	ANDNL   AX, DX, CX       \
	NEGL    CX               \
	ADCL    R15, R15         \
	ANDNL   DX, AX, CX       \
	NEGL    CX               \
	ADCL    R15, R15         \
	SHLL    $10, R15         \
	ORL     R15, BX          \
	SHLL    $6, BX           \
	ADDQ    RANKINGS, BX

// EDGE_BITS puts each byte's lowest bit in Y2, and its highest in Y3.
#define EDGE_BITS \
	VPXOR    Y1, Y1, Y1 \
	VPCMPEQB Y2, Y2, Y2 \
	VPABSB   Y2, Y2     \
	VPSLLW   $7, Y2, Y3

// USE_STREAM makes one of the decoder's readers the stream, and LEAVE_STREAM puts its place
// back. Both leave the decoder in AX.
#define USE_STREAM(reader) \
	MOVQ d+0(FP), AX                  \
	MOVQ (reader+reader_data)(AX), DATA \
	MOVQ (reader+reader_bit)(AX), BIT

#define LEAVE_STREAM(reader) \
	MOVQ d+0(FP), AX \
	MOVQ BIT, (reader+reader_bit)(AX)

// SYMBOL is decoder.symbol, from and to BX.
#define SYMBOL(ranked) \
	SHLL    $5, BX                       \
	ADDQ    RANKINGS, BX                 \
	BITS_AT(AHEAD)                       \
	MOVBLZX const_escape(BX), CX         \
	SHLL    $const_longestWord, CX       \
	LEAQ    (BOOK)(CX*1), AX             \
	MOVQ    AHEAD, DX                    \
	SHRQ    $(64-const_longestWord), DX  \
	MOVBLZX codebook_peek(AX)(DX*1), DX  \
	SHRL    $(const_longestWord-5), CX   \
	ADDQ    BOOK, CX                     \
	MOVBLZX codebook_lengths(CX)(DX*1), CX \
	MOVBLZX (BX)(DX*1), BX               \
	SHLXQ   CX, AHEAD, AHEAD             \
	ADDQ    CX, BIT                      \
	CMPL    DX, $const_escape            \
	JNE     ranked                       \
	MOVQ    AHEAD, BX                    \
	SHRQ    $56, BX                      \
	SHLQ    $8, AHEAD                    \
	ADDQ    $8, BIT                      \
ranked:

// AT_MOST spoils AX.
#define AT_MOST(limit, value) \
	MOVL    limit, AX \
	CMPL    value, AX \
	CMOVLGT AX, value

// NUMBER is decoder.number. Its context is the first of a kind, plus the place of the highest
// bit of BX up to a limit.
#define NUMBER(first, limit, ranked) \
	LZCNTL  BX, BX     \
	XORL    $31, BX    \
	AT_MOST($limit, BX) \
	ADDL    $first, BX \
	SYMBOL(ranked)     \
	MOVL    BX, CX     \
	SHRL    $1, CX     \
	SUBL    $1, CX     \
	ADCL    $0, CX     \
	AT_MOST($const_longestRest, CX) \
	MOVL    BX, DX     \
	ANDL    $1, DX     \
	ADDL    $2, DX     \
	AT_MOST(DX, BX)    \
	SHLQ    CX, AHEAD, BX \
	ADDQ    CX, BIT

// FILL is fill for DX groups, and moves I past them. It writes paper to the next few.
#define FILL(more, last) \
	MOVQ  groups_base+8(FP), AX \
	ADDQ  I, AX        \
	ADDQ  DX, I        \
	MOVQ  LEFT, CX     \
	NEGQ  CX           \
	ANDQ  CX, DX       \
more:                  \
	CMPQ  DX, $8       \
	JLT   last         \
	MOVQ  CX, (AX)     \
	ADDQ  $8, AX       \
	SUBQ  $8, DX       \
	JMP   more         \
last:                  \
	SHLL  $3, DX       \
	BZHIQ DX, CX, CX   \
	MOVQ  CX, (AX)

// func decodeKernel(d *decoder, groups, above, twoAbove []byte) (ok bool)
TEXT ·decodeKernel(SB), NOSPLIT, $8-81
	USE_STREAM(decoder_groups)
	MOVQ decoder_book(AX), BOOK
	MOVQ decoder_intact(AX), INTACT
	MOVQ codebook_rankings(BOOK), RANKINGS
	MOVQ above_base+32(FP), ABOVE
	MOVQ decoder_busy(AX), R15
	MOVQ R15, busy-8(SP)
	XORL I, I
	XORL LEFT, LEFT

	// Mark the busy groups, and the row's end as one.
	EDGE_BITS
	XORL CX, CX
	MOVQ R15, DX

mark:
	VPAND     -1(ABOVE)(CX*1), Y2, Y0
	VPAND     1(ABOVE)(CX*1), Y3, Y4
	VPOR      (ABOVE)(CX*1), Y0, Y0
	VPOR      Y4, Y0, Y0
	VPCMPEQB  Y1, Y0, Y0
	VPMOVMSKB Y0, AX
	NOTL      AX
	MOVL      AX, (DX)
	ADDQ      $4, DX
	ADDQ      $32, CX
	CMPQ      CX, groups_len+16(FP)
	JLT       mark
	VZEROUPPER
	MOVQ      groups_len+16(FP), CX
	MOVQ      $-1, AX
	SHLXQ     CX, AX, AX
	SHRQ      $6, CX
	ORQ       AX, (R15)(CX*8)
	BITS_AT(AHEAD)

next:
	// Go on to the next busy group. What lies between is a stretch of paper, unless ink
	// runs on into it. Whether there is such a stretch takes no branch.
	MOVQ   I, AX
	SHRQ   $3, AX
	MOVL   I, CX
	ANDL   $7, CX
	MOVQ   busy-8(SP), DX
	SHRXQ  CX, (DX)(AX*1), BX
	ANDNL  LEFT, BX, CX
	JNE    group
	TZCNTQ BX, CX
	JCS    far

found:
	MOVL CX, BX
	NEGL BX
	SBBQ $0, INTACT
	JCS  broken
	ADDQ CX, I
	CMPQ I, groups_len+16(FP)
	JGE  end

group:
	TEN_ABOVE
	LEAL  (BX)(LEFT*1), AX
	TESTL $0x400, AX
	JNE   ink

	// Both rankings' shapes are loaded, so that this need not wait for the pixel to the left.
	MOVQ    twoAbove_base+56(FP), AX
	MOVBLZX (AX)(I*1), AX
	RANKING_PAIR
	MOVBLZX const_escape(BX), CX
	MOVBLZX (const_ranks+const_escape)(BX), DX
	SHLL    $const_longestWord, CX
	SHLL    $const_longestWord, DX
	SHLL    $5, LEFT
	CMOVLNE DX, CX
	ADDQ    LEFT, BX

	// The bits that are loaded now are enough for this symbol and the next one's rank.
	SHRQ    $(64-const_longestWord), AHEAD
	LEAQ    (BOOK)(CX*1), DX
	MOVBLZX codebook_peek(DX)(AHEAD*1), DX
	BITS_AT(AHEAD)
	SHRL    $(const_longestWord-5), CX
	ADDQ    BOOK, CX
	MOVBLZX codebook_lengths(CX)(DX*1), CX
	MOVBLZX (BX)(DX*1), LEFT
	SHLXQ   CX, AHEAD, AHEAD
	ADDQ    CX, BIT
	CMPL    DX, $const_escape
	JEQ     literal

store:
	MOVQ groups_base+8(FP), AX
	MOVB LEFT, (AX)(I*1)
	ANDL $1, LEFT
	INCQ I
	JMP  next

literal:
	MOVQ AHEAD, LEFT
	SHRQ $56, LEFT
	SHLQ $8, AHEAD
	ADDQ $8, BIT
	JMP  store

far:
	// None of the 57 groups or more is busy.
	INCQ   AX
	TZCNTQ (DX)(AX*1), CX
	JCC    near
	ADDQ   $7, AX
	JMP    far

near:
	LEAQ (CX)(AX*8), CX
	SUBQ I, CX
	JMP  found

ink:
	// stretchLength, into CX. The border ends the run.
	MOVQ I, AX

run:
	MOVQ   (ABOVE)(AX*1), CX
	ADDQ   $8, AX
	XORQ   $-1, CX
	JEQ    run
	BSWAPQ CX
	LZCNTQ CX, CX
	SUBQ   I, AX
	LEAQ   (-64-1)(CX)(AX*8), CX
	SHRQ   $3, CX
	SUBQ   $1, INTACT
	JCS    broken
	MOVQ   CX, DX
	FILL(intactMore, intactLast)
	JMP    next

broken:
	// decodeBreak, for a stretch of CX groups
	LEAVE_STREAM(decoder_groups)
	USE_STREAM(decoder_breaks)
	MOVQ CX, R15
	LEAL -1(CX), BX
	TESTL BX, BX
	JEQ  placed
	NUMBER(const_distanceContexts, 9, distance)
	CMPQ BX, R15
	JCC  outside

placed:
	MOVQ BX, DX
	FILL(brokenMore, brokenLast)
	LEAL const_breakContexts(LEFT), BX
	SYMBOL(breaker)
	MOVL BX, LEFT
	MOVQ d+0(FP), AX
	MOVQ decoder_last(AX), BX
	INCL BX
	NUMBER(const_intactContexts, 3, count)
	MOVQ BX, INTACT
	LEAVE_STREAM(decoder_breaks)
	MOVQ BX, decoder_last(AX)
	USE_STREAM(decoder_groups)
	BITS_AT(AHEAD)
	JMP  store

outside:
	MOVB $0, ok+80(FP)
	RET

end:
	LEAVE_STREAM(decoder_groups)
	MOVQ INTACT, decoder_intact(AX)
	MOVB $1, ok+80(FP)
	RET

#define GROUPS  R10
#define NEXT    R11 // the place in the stream
#define PENDING R12 // as in a writer
#define COUNT   R13
#define TO_CODE R14 // a bit for each of 64 groups

// CLASSIFY finds which of 32 groups are plain, and which have the colour on their left.
#define CLASSIFY(at, plain, kept) \
	VPAND     (at-1)(GROUPS)(I*1), Y2, Y0 \
	VPCMPEQB  Y2, Y0, Y0                  \
	VPXOR     (at-1)(ABOVE)(I*1), Y0, Y4  \
	VPXOR     (at+1)(ABOVE)(I*1), Y0, Y5  \
	VPXOR     at(ABOVE)(I*1), Y0, Y6      \
	VPAND     Y2, Y4, Y4                  \
	VPAND     Y3, Y5, Y5                  \
	VPOR      Y4, Y6, Y6                  \
	VPOR      Y5, Y6, Y6                  \
	VPCMPEQB  Y1, Y6, Y6                  \
	VPCMPEQB  at(GROUPS)(I*1), Y0, Y0     \
	VPMOVMSKB Y6, plain                   \
	VPMOVMSKB Y0, kept

// func encodeKernel(e *encoder, groups, above, twoAbove []byte)
TEXT ·encodeKernel(SB), NOSPLIT, $16-80
	MOVQ e+0(FP), AX
	MOVQ encoder_book(AX), BOOK
	MOVQ codebook_rankings(BOOK), RANKINGS
	MOVQ (encoder_groups+writer_data)(AX), NEXT
	ADDQ (encoder_groups+writer_next)(AX), NEXT
	MOVQ (encoder_groups+writer_pending)(AX), PENDING
	MOVQ (encoder_groups+writer_count)(AX), COUNT
	MOVQ encoder_masks(AX), AX
	MOVQ AX, masks-8(SP)
	MOVQ groups_base+8(FP), GROUPS
	MOVQ above_base+32(FP), ABOVE
	EDGE_BITS
	XORL I, I

classify:
	// The second 32 groups are read only if some lie in the row, whose border is no wider.
	MOVQ I, first-16(SP)
	CLASSIFY(0, AX, BX)
	MOVQ groups_len+16(FP), R15
	SUBQ I, R15
	CMPQ R15, $32
	JLE  classified
	CLASSIFY(32, CX, DX)
	SHLQ $32, CX
	SHLQ $32, DX
	ORQ  CX, AX
	ORQ  DX, BX

classified:
	MOVL    $64, CX
	CMPQ    R15, CX
	CMOVQGT CX, R15
	MOVQ    AX, TO_CODE
	NOTQ    TO_CODE
	BZHIQ   R15, AX, AX
	ANDNQ   AX, BX, BX
	MOVQ    masks-8(SP), CX
	MOVQ    AX, stretchMasks_plain(CX)
	MOVQ    BX, stretchMasks_breaks(CX)
	ADDQ    $stretchMasks__size, CX
	MOVQ    CX, masks-8(SP)
	BZHIQ   R15, TO_CODE, TO_CODE
	JEQ     coded

group:
	TZCNTQ  TO_CODE, I
	ADDQ    first-16(SP), I
	TEN_ABOVE
	MOVQ    twoAbove_base+56(FP), AX
	MOVBLZX (AX)(I*1), AX
	RANKING_PAIR
	MOVBLZX -1(GROUPS)(I*1), AX
	ANDL    $1, AX
	SHLL    $5, AX
	ADDQ    AX, BX

	// ranking.rank, into AX
	VPBROADCASTB (GROUPS)(I*1), Y0
	VPCMPEQB     (BX), Y0, Y0
	VPMOVMSKB    Y0, AX
	ORL          $(1<<const_escape), AX
	TZCNTL       AX, AX

	// codebook.word, into DX and CX
	MOVBLZX const_escape(BX), CX
	SHLL    $5, CX
	ADDL    AX, CX
	MOVWLZX codebook_words(BOOK)(CX*2), DX
	MOVBLZX codebook_lengths(BOOK)(CX*1), CX
	CMPL    AX, $const_escape
	JNE     write
	SHLL    $8, DX
	ORB     (GROUPS)(I*1), DX
	ADDL    $8, CX

write:
	SHLXQ  CX, PENDING, PENDING
	ORQ    DX, PENDING
	ADDL   CX, COUNT
	MOVL   COUNT, AX
	NEGL   AX
	SHLXQ  AX, PENDING, AX
	BSWAPQ AX
	MOVQ   AX, (NEXT)
	RORXL  $3, COUNT, AX
	ANDL   $7, AX
	ADDQ   AX, NEXT
	ANDL   $7, COUNT
	BLSRQ  TO_CODE, TO_CODE
	JNE    group

coded:
	MOVQ first-16(SP), I
	ADDQ $64, I
	CMPQ I, groups_len+16(FP)
	JLT  classify

	MOVQ e+0(FP), AX
	SUBQ (encoder_groups+writer_data)(AX), NEXT
	MOVQ NEXT, (encoder_groups+writer_next)(AX)
	MOVQ PENDING, (encoder_groups+writer_pending)(AX)
	MOVQ COUNT, (encoder_groups+writer_count)(AX)
	VZEROUPPER
	RET
