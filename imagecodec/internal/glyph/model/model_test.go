package model

import (
	"errors"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/imagecodec/internal/pagetest"
	"github.com/bilevel-codec/bilevel/internal/blob"
	"github.com/bilevel-codec/bilevel/internal/jot"
)

func shapeOf(page *bitmap.Bitmap) *blob.Shape {
	s := &blob.Shape{}
	s.Reset(page.Width, page.Height)
	s.Load(page.Pix)
	return s
}

// forged returns a payload for a page 100 pixels square, with the glyphs that write codes
// however wrong they are.
func forged(write func(m *Model, put func(Glyph))) []byte {
	m := New(GlyphDesign())
	m.StartPage(nil)
	m.StartBand(Band{W: 100, H: 100})
	write(m, func(g Glyph) {
		m.layout.step(g.Step)
		_ = m.codeGlyph(&g) // it has written the glyph's place before it objects
	})
	m.raw(0, 30)
	return m.FinishPage()
}

func square(x, y, side int) Glyph {
	return Glyph{Blob: blob.Blob{Shape: *shapeOf(pagetest.Dust(side, side, 1000)), X: x, Y: y}}
}

func TestImpossibleGlyphsAreRefused(t *testing.T) {
	lone := func(g Glyph) func(*Model, func(Glyph)) {
		return func(_ *Model, put func(Glyph)) { put(g) }
	}
	second := func(g Glyph, r Relation, x, y int) func(*Model, func(Glyph)) {
		return func(m *Model, put func(Glyph)) {
			put(square(0, 0, 10))
			g.Class, g.Relation, g.Origin = m.library.classes[0], r, [2]int{x, y}
			put(g)
		}
	}
	for name, c := range map[string]struct {
		write func(*Model, func(Glyph))
		want  error
	}{
		"left of the page":     {lone(square(-1, 0, 10)), errOutside},
		"above the page":       {lone(square(0, -1, 10)), errOutside},
		"right of the page":    {lone(square(91, 0, 10)), errOutside},
		"far below the page":   {lone(square(0, 1<<25, 10)), errOutside},
		"a Repeat on the edge": {second(Glyph{}, Repeat, 0, 91), errOutside},
		"empty":                {lone(Glyph{}), errSize},
		"too large":            {lone(square(0, 0, MaxSide+1)), errSize},
		"far from its class":   {second(square(50, 50, 10), Member, 0, 0), errSize},
		"before any class":     {lone(Glyph{Class: &Class{}}), errClass},
		"more than fit": {func(_ *Model, put func(Glyph)) {
			for range 3 {
				put(square(0, 0, 100))
			}
		}, errCrowded},
	} {
		if err := New(GlyphDesign()).Decode(bitmap.New(100, 100), forged(c.write)); !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
}

func TestAnyBitsNameAClassThatExists(t *testing.T) {
	c, random := New(GlyphDesign()), pagetest.Seeded(1)
	g := square(0, 0, 3)
	for range maxClasses {
		if class := c.library.found(&g, false); random.IntN(3) == 0 {
			c.library.use(class, namingUses)
		}
	}
	c.library.makeRoom() // which leaves gaps among the numbers
	c.decoding, c.decoder = true, jot.NewDecoder(pagetest.Dust(8000, 8, 500).Pix)
	for range 5000 {
		number := c.layout.class(&c.library, 0, contexts{})
		if c.Class(number) == nil {
			t.Fatalf("class %d is not in the library", number)
		}
		c.library.use(c.Class(number), namingUses)
	}
}

func TestAFullLibraryDropsItsLeastUsedClasses(t *testing.T) {
	var l library
	g := &Glyph{}
	g.Reset(3, 3)
	for range maxClasses {
		l.found(g, false)
	}
	if l.found(g, false) != nil {
		t.Fatal("a full library took another class")
	}
	l.use(l.classes[5], 10*namingUses)
	l.makeRoom()
	if l.count != maxClasses/2 || l.classes[5] == nil || l.classes[4] != nil {
		t.Fatalf("%d classes are left, want half with the one in use", l.count)
	}
	if c := l.found(g, false); c == nil || c.number != 0 {
		t.Errorf("the next class is %v, want the lowest free number", c)
	}
}
