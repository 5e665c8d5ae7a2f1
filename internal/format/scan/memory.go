package scan

import (
	"math"
	"runtime"
	"sync"

	"github.com/bilevel-codec/bilevel/bitmap"
)

const (
	// trusted is the most bytes that are allocated on a header's word. Above it,
	// safety costs a second pass over the data.
	trusted = 32 << 20
	// heapStep is what the runtime rounds a request for address space up to.
	heapStep = 64 << 20
	// binarizing is the bytes a pixel that making a page takes besides the picture.
	binarizing = 2
)

// allocating keeps two large pages from counting on the same free space.
var allocating sync.Mutex

// NewPage returns a blank page for a reader to fill, whose size has passed
// CheckSize. Before a large one is allocated, dryRun must show that the data is
// there; it is nil if the file's length has shown that.
func NewPage(width, height int, dryRun func() error) (*bitmap.Bitmap, error) {
	w, h := int64(width), int64(height)
	if packed(w, h) <= trusted {
		return bitmap.New(width, height), nil
	}
	if dryRun != nil {
		if err := dryRun(); err != nil {
			return nil, err
		}
	}
	allocating.Lock()
	defer allocating.Unlock()
	if err := checkRoom("page", w, h, packed(w, h)); err != nil {
		return nil, err
	}
	return bitmap.New(width, height), nil
}

// CheckPicture makes the checks of NewPage for a picture that takes that many
// bytes a pixel to decode.
func CheckPicture(width, height, pixelBytes int, dryRun func() error) error {
	w, h := int64(width), int64(height)
	if w*h*int64(pixelBytes) > trusted && dryRun != nil {
		if err := dryRun(); err != nil {
			return err
		}
	}
	return checkRoom("picture", w, h, w*h*int64(pixelBytes+binarizing))
}

func packed(width, height int64) int64 { return (width + 7) / 8 * height }

// checkRoom asks beforehand, since a failed allocation ends a Go program.
func checkRoom(what string, width, height, size int64) error {
	if size <= trusted || size <= math.MaxInt-heapStep && (canMap(int(size+heapStep)) || heapHolds(size)) {
		return nil
	}
	return Errorf(ErrLimit, "a %s of %d x %d pixels needs %d MB of memory, which is over the limit of this process's address space",
		what, width, height, (size+1<<20-1)>>20)
}

// heapHolds reports whether earlier pages have left room: the heap never gives
// address space back. The margin is for free space that is not in one piece.
func heapHolds(size int64) bool {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapIdle >= uint64(size+size/2)
}
