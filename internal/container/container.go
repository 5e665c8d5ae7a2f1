// Package container reads and writes the framing of a .blv archive: the header,
// the chunks with their checksums, and the index. It codes no pixels and no
// bytes. docs/spec/format.md is the specification.
package container

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Magic opens every archive. Its first byte is not ASCII, nor a start in UTF-8.
const Magic = "\x8bBLV"

const (
	version = 1
	crcSize = 4
)

// HeaderSize is the length of an archive's header.
const HeaderSize = len(Magic) + 2 + crcSize

// ErrNewer means that an intact archive uses something unknown to this release.
var ErrNewer = errors.New("made by a newer version")

// Newerf returns an ErrNewer that says what is unknown, and the way out.
func Newerf(format string, args ...any) error {
	return scan.Errorf(ErrNewer, "made by a newer version ("+format+"); upgrade bilevel to open it", args...)
}

// Kind says what decompression makes of an archive.
type Kind uint8

const (
	// Exact archives give back the very bytes that went in.
	Exact Kind = iota
	// Rewritten archives give back a file with the same pixels and metadata.
	Rewritten
	// Pages archives hold pages that were never one file.
	Pages
	kinds
)

// Header opens an archive.
type Header struct {
	Kind Kind
	// Format is that of the file that decompression writes.
	Format scan.Format
}

// Placement is that of a page chunk which states none.
func (h Header) Placement() Placement { return Placement{Kind: scan.RecipeKind(h.Format)} }

func (h Header) append(b []byte) []byte {
	b = append(b, Magic...)
	b = append(b, version, byte(h.Kind)<<6|byte(h.Format))
	return binary.LittleEndian.AppendUint32(b, Checksum(b))
}

// ParseHeader reads an archive's first HeaderSize bytes. It checks the CRC before
// the version, so that a flipped bit is not taken for a newer format. Later
// versions must keep the layout of these bytes.
func ParseHeader(b []byte) (Header, error) {
	n := min(len(b), len(Magic))
	switch {
	case string(b[:n]) != Magic[:n]:
		return Header{}, scan.Errorf(scan.ErrDamaged, "not a bilevel archive, or damaged at its start")
	case len(b) < HeaderSize:
		return Header{}, errCut
	case !sealed(b[:HeaderSize]):
		return Header{}, scan.Damagedf("the archive's header fails its checksum")
	case b[4] != version:
		return Header{}, Newerf("format version %d", b[4])
	}
	h := Header{Kind: Kind(b[5] >> 6), Format: scan.Format(b[5] & 63)}
	if h.Kind >= kinds || !h.Format.Known() {
		return Header{}, Newerf("content type %d", b[5])
	}
	return h, nil
}

var errCut = scan.Damagedf("the archive is cut short")

// Checksum is the CRC-32C of b.
func Checksum(b []byte) uint32 { return extend(0, b) }

// sealed reports whether b closes with the checksum of what comes before.
func sealed(b []byte) bool {
	n := len(b) - crcSize
	return Checksum(b[:n]) == binary.LittleEndian.Uint32(b[n:])
}

// Castagnoli returns the table of every CRC in an archive.
func Castagnoli() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) }

func extend(crc uint32, b []byte) uint32 { return crc32.Update(crc, Castagnoli(), b) }
