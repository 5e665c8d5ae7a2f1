package bilevel_test

import (
	"testing"

	"github.com/bilevel-codec/bilevel"
	"github.com/bilevel-codec/bilevel/internal/testenv"
)

// BenchmarkLevels is for profiles. The figures in the docs are whole processes,
// and come from internal/cmd/compare.
func BenchmarkLevels(b *testing.B) {
	file := testenv.Run(b, nil, "tifftopnm", testenv.Corpus(b, "bench", "scans", "feyn.tif"))
	for _, level := range []bilevel.Level{bilevel.Fastest, bilevel.Fast, bilevel.Default, bilevel.Best} {
		o := &bilevel.Options{Level: level, Threads: 1}
		packed, _ := compress(b, file, o)
		for name, run := range map[string]func(*testing.B){
			"compress":   func(b *testing.B) { compress(b, file, o) },
			"decompress": func(b *testing.B) { decompress(b, packed, o) },
		} {
			b.Run(level.String()+"/"+name, func(b *testing.B) {
				b.SetBytes(int64(len(file)))
				b.ReportAllocs()
				for b.Loop() {
					run(b)
				}
			})
		}
	}
}
