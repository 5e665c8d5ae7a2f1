package imagecodec

import (
	"errors"
	"fmt"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/glyph"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/grouped"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/raster"
)

// Method is a way to code a page. Its number fixes its model for good, trained
// tables included: what one release encodes, every later one decodes.
type Method uint8

// The methods.
const (
	Stored      Method = iota // the packed rows as they are
	Huffman                   // groups of 8 pixels and runs, the table chosen by the neighbourhood
	ELS                       // one neighbourhood and a finite-state predictor
	Glyph                     // earlier letter shapes as context, mixed by a small network
	Neural                    // Glyph with more contexts and a larger network
	Huffman4                  // one table for groups of 4 pixels
	Huffman8                  // one table for groups of 8 pixels
	HuffmanPrev               // a table for each preceding group
	ELSMarkov                 // the previous pixel is the only state
)

// ErrUnknownMethod means that this release has no method of that name or number.
var ErrUnknownMethod = errors.New("unknown method")

// model codes the pages of one group, in one direction.
type model interface {
	Encode(dst []byte, page *bitmap.Bitmap) []byte
	Decode(page *bitmap.Bitmap, payload []byte) error
}

var methods = [...]struct {
	name  string
	start func() model
}{
	Stored:      {"stored", func() model { return stored{} }},
	Huffman:     {"huffman", func() model { return grouped.New() }},
	ELS:         {"els", func() model { return raster.New() }},
	Glyph:       {"glyph", func() model { return glyph.New() }},
	Neural:      {"neural", func() model { return glyph.NewNeural() }},
	Huffman4:    {"huffman-4", func() model { return grouped.New4() }},
	Huffman8:    {"huffman-8", func() model { return grouped.New8() }},
	HuffmanPrev: {"huffman-prev", func() model { return grouped.NewPrev() }},
	ELSMarkov:   {"els-markov", func() model { return raster.NewMarkov() }},
}

// Methods lists the methods of this release.
func Methods() []Method {
	all := make([]Method, len(methods))
	for i := range all {
		all[i] = Method(i)
	}
	return all
}

// ParseMethod returns the method that has this name, such as "huffman-8".
func ParseMethod(name string) (Method, error) {
	for i := range methods {
		if methods[i].name == name {
			return Method(i), nil
		}
	}
	return 0, fmt.Errorf("%w %q", ErrUnknownMethod, name)
}

// String returns the method's name.
func (m Method) String() string {
	if int(m) >= len(methods) {
		return fmt.Sprintf("method %d", uint8(m))
	}
	return methods[m].name
}

func (m Method) start() (model, error) {
	if int(m) >= len(methods) {
		return nil, fmt.Errorf("%w %d", ErrUnknownMethod, uint8(m))
	}
	return methods[m].start(), nil
}

// setThreads tells a model that can work on several parts of a page at once.
func setThreads(m model, n int) {
	if m, ok := m.(interface{ SetThreads(int) }); ok {
		m.SetThreads(max(n, 1))
	}
}
