package filter

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"github.com/bilevel-codec/bilevel/internal/format/record"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
	"github.com/bilevel-codec/bilevel/internal/spool"
)

// RunLength is the [scan.Coding] of bytes as packets (7.4.5). A packet's first
// byte n is followed by n+1 bytes if it is below 128, and by one byte to repeat
// 257-n times if above.
type RunLength struct{}

const (
	longestPacket = 128
	endOfPackets  = 128
	longestRow    = 1 << 17
)

// Kind returns scan.RunLength.
func (RunLength) Kind() scan.CodingKind { return scan.RunLength }

// NewReader returns a reader of the decoded bytes.
func (l RunLength) NewReader(r io.Reader) io.Reader { return newReader(l, r) }

// Unwrap decodes the stream at the start of outer, and returns its length.
func (l RunLength) Unwrap(inner io.Writer, outer *io.SectionReader) (int64, error) {
	return unwrap(l, inner, outer)
}

// Record notes the stream's packets.
func (RunLength) Record(outer, inner *io.SectionReader) ([]byte, error) {
	return recordOf(&packer{row: findRowLength(outer)}, outer, inner)
}

// WrapRunLength is the [scan.WrapFunc] of [RunLength].
func WrapRunLength(outer io.Writer, record []byte) io.WriteCloser {
	return wrap(new(packer), outer, record)
}

// yield returns how many bytes a packet stands for.
func yield(head int) int {
	if head > endOfPackets {
		return 257 - head
	}
	return head + 1
}

func (RunLength) decode(dst []byte, src *source) ([]byte, error) {
	head, err := src.readByte()
	if src.accept(); err != nil {
		return dst, err
	} else if head == endOfPackets {
		return dst, io.EOF
	}
	n := yield(int(head))
	dst = slices.Grow(dst, n)
	packet := dst[len(dst):][:n]
	stored := packet
	if head > endOfPackets {
		stored = packet[:1]
	}
	if got, err := src.readFull(stored); got < len(stored) {
		if errors.Is(err, io.EOF) {
			err = scan.Damagedf("run-length data ends inside a packet")
		}
		return dst[:len(dst)+got], err
	}
	for i := len(stored); i < n; i++ {
		packet[i] = packet[0]
	}
	src.accept()
	return dst[:len(dst)+n], nil
}

// packetEnds yields the number of inner bytes after each packet.
func packetEnds(outer *io.SectionReader) func(func(int64) bool) {
	return func(use func(int64) bool) {
		src := source{r: bufio.NewReader(spool.FromStart(outer))}
		var packet []byte
		var err error
		for end := int64(0); ; {
			packet, err = RunLength{}.decode(packet[:0], &src)
			if end += int64(len(packet)); err != nil || !use(end) {
				return
			}
		}
	}
}

// findRowLength returns the shortest period at which packets always end, as they
// do if the writer packed a row at a time; or 0.
func findRowLength(outer *io.SectionReader) int {
	const fewestRows = 8
	var ends []bool
	for end := range packetEnds(outer) {
		if end > fewestRows*longestRow {
			break
		}
		ends = append(append(ends, make([]bool, int(end)-len(ends)-1)...), true)
	}
	for row := 2; row*fewestRows <= len(ends); row++ {
		end := row
		for end <= len(ends) && ends[end-1] {
			end += row
		}
		if end <= len(ends) {
			continue
		}
		next := int64(row)
		for end := range packetEnds(outer) {
			if end > next {
				return 0
			} else if end == next {
				next += int64(row)
			}
		}
		return row
	}
	return 0
}

// The contexts of packets.
const (
	ctxEndOfPackets record.Context = 0
	ctxShortRun     record.Context = 1   // + 1 if the run overflows a packet by one byte, + 2 if by more
	ctxRepeats      record.Context = 16  // + 16 after a run, + outlook
	ctxGoesOn       record.Context = 48  // + 16 * bytes past 124, + outlook
	ctxRow          record.Context = 128 // numbers from here on
	ctxShortfall                   = ctxRow + record.NumberContexts
)

// packer records every choice of packet, in contexts in which each writer's rule
// is certain once it has been seen.
type packer struct {
	row, x   int
	afterRun bool
}

func (k *packer) begin(r *replica) int {
	k.row = r.Int(ctxRow, k.row, longestRow)
	return longestPacket + 8
}

// repeated counts the bytes that equal the first, up to most.
func repeated(p []byte, most int) int {
	p = p[:min(len(p), most)]
	for i, c := range p {
		if c != p[0] {
			return i
		}
	}
	return len(p)
}

// outlook numbers the lengths of the next two runs, as far as writers heed them.
func outlook(p []byte) record.Context {
	n := repeated(p, 4)
	if n == 4 {
		return 12
	}
	return record.Context(4*(n-1) + repeated(p[n:], 3))
}

func (k *packer) step(r *replica, p []byte) int {
	if k.row > 0 {
		p = p[:min(len(p), k.row-k.x)]
	}
	head, run := r.next(), repeated(p, longestPacket+2)
	n := 1
	if k.afterRun = run > 1 && r.Bit(ctxRepeats+16*is(k.afterRun)+outlook(p), head > endOfPackets); k.afterRun {
		n = min(run, longestPacket)
		if r.Bit(ctxShortRun+record.Context(run-n), yield(head) < n) {
			n -= r.Int(ctxShortfall, n-yield(head), n-2)
		}
		r.put(byte(257-n), p[0])
	} else {
		for n < min(len(p), longestPacket) && r.Bit(ctxGoesOn+16*record.Context(max(0, n-124))+outlook(p[n:]), n < yield(head)) {
			n++
		}
		r.put(byte(n - 1))
		r.put(p[:n]...)
	}
	if k.row > 0 {
		k.x = (k.x + n) % k.row
	}
	return n
}

func (*packer) end(r *replica) {
	if r.Bit(ctxEndOfPackets, r.next() >= 0) {
		r.put(endOfPackets)
	}
}
