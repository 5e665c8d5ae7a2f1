package archive

import (
	"github.com/bilevel-codec/bilevel/imagecodec"
	"github.com/bilevel-codec/bilevel/internal/container"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// A group is full at this many pixels. Larger groups share more letter shapes;
// smaller ones suit threads, random access and salvage. The methods that learn
// little from page to page only gather small images.
const (
	learningGroup = 1 << 27 // sixteen letter-size pages at 300 dpi
	plainGroup    = 1 << 22
)

func groupPixels(m imagecodec.Method) int64 {
	if m == imagecodec.Glyph || m == imagecodec.Neural {
		return learningGroup
	}
	return plainGroup
}

// planGroups cuts parts into groups of about the same size, so that threads end
// together. The plan never depends on the number of threads.
func planGroups(parts []scan.Part, m imagecodec.Method) (groups []span) {
	var left int64
	for _, p := range parts {
		left += area(p)
	}
	full := groupPixels(m)
	for start := 0; start < len(parts); {
		share := left / max((left+full-1)/full, 1)
		end, pixels := start+1, area(parts[start])
		for end < len(parts) && end-start < container.MaxGroupPages && pixels+area(parts[end])/2 <= share {
			pixels += area(parts[end])
			end++
		}
		groups = append(groups, span{start, end})
		start, left = end, left-pixels
	}
	return groups
}

// span is the positions from start up to, and without, end.
type span struct{ start, end int }

func (s span) len() int { return s.end - s.start }

func area(p scan.Part) int64 {
	side := func(n int) int64 { return int64(min(max(n, 1), scan.MaxSide)) }
	return side(p.Width) * side(p.Height)
}
