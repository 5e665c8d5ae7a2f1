// Package bilevel compresses black-and-white scans without changing a pixel.
//
// [Compress] and [Decompress] take any file to a .blv archive and back. [Encode]
// and [Decode] do that for one image, as image/png does, and importing the
// package lets image.Decode read archives. A [Writer] takes pages one at a time,
// and [Open] reads any one of them.
//
// Nothing here prints or panics. A TIFF, PDF or image that arrives as a stream,
// and not as a file, may be held in a temporary file while it is read.
package bilevel

import (
	"context"
	"io"

	"github.com/bilevel-codec/bilevel/internal/archive"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// The causes of failure that errors.Is tells apart.
var (
	// ErrDamaged means that the input is not an archive, or not an intact one.
	ErrDamaged = scan.ErrDamaged
	// ErrNewer means that an intact archive needs a later release.
	ErrNewer = container.ErrNewer
	// ErrNotBilevel means that a page was needed, and the input has more than
	// two colours or is no image at all.
	ErrNotBilevel = scan.ErrNotBilevel
	// ErrLimit means that a page has too many pixels, or a file too many pages.
	ErrLimit = scan.ErrLimit
)

// Report describes an archive that was written or read.
type Report struct {
	// Format is that of the file that Decompress writes: "tiff", "pdf", "png",
	// "pbm", "bmp", "jpeg", "webp" or "other".
	Format string
	// Pages is 0 for a file that is kept as ordinary bytes.
	Pages int
	// Method names what coded the pages or, if there are none, the bytes.
	Method string
	// OriginalSize is 0 for an archive that Encode or a Writer made.
	OriginalSize, ArchiveSize int64
	// Exact says that the file comes back byte for byte. If it does not, it has
	// the same pixels and metadata.
	Exact bool
	// SHA256 is the hash of the original if Exact is set.
	SHA256 [32]byte
	// Binarized says that the command's --binarize made a page from a picture.
	Binarized bool
}

// Compress writes an archive of src, which may be any file. The pages of a TIFF,
// PDF, PNG, PBM or BMP are modelled, and all else is compressed as bytes.
//
// A damaged or oversized image is no error: it is kept exactly, as bytes. After
// an error, what has been written to dst is of no use.
func Compress(ctx context.Context, dst io.Writer, src io.Reader, o *Options) (Report, error) {
	return report(archive.Compress(ctx, dst, src, o.internal()))
}

// Decompress writes the file that went into an archive. Pages that came from
// Encode or a Writer are written as a Group 4 TIFF.
//
// The last check is made at the archive's end, so after an error whatever has
// been written to dst must be thrown away.
func Decompress(ctx context.Context, dst io.Writer, src io.Reader, o *Options) (Report, error) {
	return report(archive.Decompress(ctx, dst, src, o.internal()))
}

func report(s archive.Summary, err error) (Report, error) {
	if err != nil {
		return Report{}, err
	}
	r := Report{
		Format: s.Format.String(), Pages: s.Pages, Method: s.Method(),
		OriginalSize: s.Size, ArchiveSize: s.ArchiveSize,
		Exact: s.Kind == container.Exact, Binarized: s.Binarized,
	}
	copy(r.SHA256[:], s.SHA256)
	return r, nil
}
