package formattest

import (
	"errors"
	"runtime"
	"testing"

	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// AllocatesUnder fails if run allocates that many megabytes in all.
func AllocatesUnder(t testing.TB, megabytes uint64, run func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	if got := (after.TotalAlloc - before.TotalAlloc) >> 20; got >= megabytes {
		t.Errorf("allocated %d MB, want under %d", got, megabytes)
	}
}

// RefusesClaim fails unless a file whose first page claims more than it holds is
// found damaged in little memory, as a page and, if it may be one, as a picture.
func RefusesClaim[D scan.Document](t testing.TB, open OpenFunc[D], file []byte, text string) {
	t.Helper()
	AllocatesUnder(t, 40, func() {
		d := Open(t, open, file)
		if _, err := d.Page(0); !errors.Is(err, scan.ErrNotBilevel) {
			Fails(t, err, scan.ErrDamaged, text)
		}
		if _, err := d.Picture(0); !errors.Is(err, scan.ErrUnsupported) {
			Fails(t, err, scan.ErrDamaged, text)
		}
	})
}
