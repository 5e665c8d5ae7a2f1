package bilevel

import (
	"github.com/bilevel-codec/bilevel/internal/archive"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// Level trades time for size.
type Level int

// The levels. A later release may give a level a better method.
const (
	Default Level = iota // earlier letter shapes as context
	Fastest              // about as fast as Group 4, and smaller
	Fast                 // faster than JBIG, and smaller than JBIG2
	Best                 // Default with more contexts and a larger network
)

// String returns the level's name, as the command's --level takes it.
func (l Level) String() string { return archive.Level(l).String() }

// Options says how to work. Nil, like the zero value, means the default level on
// all cores. Reading heeds only Threads and MaxPixels.
type Options struct {
	Level Level
	// Method, if not empty, names one algorithm in place of the level's, such as
	// "els" or "bytes-mix". One that cannot code the input is an error.
	Method string
	// Threads is the most cores to use, or 0 for all. An archive's bytes never
	// depend on it.
	Threads int
	// Exact makes every file come back byte for byte. Without it, PNG and Deflate
	// TIFF come back with the same pixels and metadata, from a far smaller archive.
	Exact bool
	// MaxPixels is the largest page to decode, or 0 for 2^31 pixels.
	MaxPixels int64
}

func (o *Options) internal() *archive.Options {
	if o == nil {
		return new(archive.Options)
	}
	return &archive.Options{
		Level: archive.Level(o.Level), Method: o.Method, Threads: o.Threads, Exact: o.Exact,
		Limits: scan.Limits{MaxPixels: o.MaxPixels},
	}
}
