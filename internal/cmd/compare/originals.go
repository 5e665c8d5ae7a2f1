package main

import (
	"fmt"
	"math"
	"path/filepath"
)

// originals measures the files that come back byte for byte, and what we write
// for other programs.
func (l *lab) originals() {
	c := l.level("default", 1)
	heading("Files that come back byte for byte, at the default level.", "", "original", "archive", "share", "most over the same pixels as PBM")
	share := func(original, archived int64) string {
		return fmt.Sprintf("%.1f%%", 100*float64(archived)/float64(original))
	}
	for _, set := range []string{"ccitt", "scans"} {
		pattern := "bench/" + set + "/*"
		pages := l.asPBM(pattern)
		original, archived, excess := int64(0), int64(0), int64(math.MinInt64)
		for i, tiff := range l.glob(pattern) {
			packed := l.measure(c, tiff, 1).size
			original, archived = original+size(tiff), archived+packed
			excess = max(excess, packed-l.measure(c, pages[i], 1).size)
		}
		row(set+", TIFF", original, archived, share(original, archived), excess)
	}
	for _, pdf := range l.glob("pdf/*") {
		archived := l.measure(c, pdf, 1).size
		row(filepath.Base(pdf), size(pdf), archived, share(size(pdf), archived), "")
	}

	heading("All of scans as one document, written by convert.", "", "bytes")
	for _, name := range []string{"scans.tif", "scans.pdf"} {
		l.execute(command{l.bilevel, "convert", filepath.Join(l.corpus, "bench", "scans"), "-o", l.path(name)})
		row(name, size(l.path(name)))
	}
}
