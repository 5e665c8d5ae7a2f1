package pagetest

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// Coder codes a group of pages in one direction.
type Coder interface {
	Encode(dst []byte, page *bitmap.Bitmap) []byte
	Decode(page *bitmap.Bitmap, payload []byte) error
	SetThreads(n int)
}

// Method is a page method under test.
type Method struct {
	Name   string
	New    func() Coder
	Digest string // of its payloads for some fixed pages
}

// RoundTrip codes the pages as one group, fails unless they come back, and returns
// their payloads.
func (m Method) RoundTrip(t testing.TB, threads int, pages ...*bitmap.Bitmap) [][]byte {
	t.Helper()
	encoder, decoder := m.New(), m.New()
	encoder.SetThreads(threads)
	decoder.SetThreads(threads)
	var payloads [][]byte
	for _, page := range pages {
		before := slices.Clone(page.Pix)
		payload, kept := bytes.CutPrefix(encoder.Encode([]byte("kept"), page), []byte("kept"))
		if !kept || !bytes.Equal(page.Pix, before) {
			t.Fatalf("%s changed its arguments", m.Name)
		}
		back := bitmap.New(page.Width, page.Height)
		if err := decoder.Decode(back, payload); err != nil || !bytes.Equal(back.Pix, page.Pix) {
			t.Fatalf("%s: a page of %d x %d did not come back (%v)", m.Name, page.Width, page.Height, err)
		}
		payloads = append(payloads, payload)
	}
	return payloads
}

// Size returns the bytes that the pages take, each in a group of its own.
func (m Method) Size(t testing.TB, pages ...*bitmap.Bitmap) (n int) {
	t.Helper()
	for _, page := range pages {
		n += len(m.RoundTrip(t, 1, page)[0])
	}
	return n
}

// Check tests what every method must do.
func (m Method) Check(t *testing.T) {
	for name, check := range map[string]func(*testing.T, *rand.Rand){
		"any page comes back":                   m.checkAnyPage,
		"a negative costs what a positive does": m.checkNegative,
		"a payload of the wrong length fails":   m.checkLength,
		"damage stays inside the page":          m.checkDamage,
		"payloads are pinned":                   m.checkDigest,
	} {
		t.Run(m.Name+"/"+name, func(t *testing.T) { check(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

func (m Method) checkAnyPage(t *testing.T, rng *rand.Rand) {
	for width := 1; width <= 150; width++ {
		m.RoundTrip(t, 1, Any(rng, width, 1+rng.IntN(20)), Any(rng, 1+rng.IntN(700), 1+rng.IntN(40)))
	}
	const side = 1 << 20
	far := bitmap.New(side, 1)
	far.SetInk(side-1, 0, true)
	m.RoundTrip(t, 1, far, Inverse(far), Blots(rng, side, 2, 50), Blots(rng, 1, side/8, 50))
}

func (m Method) checkNegative(t *testing.T, rng *rand.Rand) {
	for _, page := range []*bitmap.Bitmap{Blots(rng, 613, 400, 200), bitmap.New(300, 200), Noise(rng, 40, 500, 30)} {
		if positive, negative := m.Size(t, page), m.Size(t, Inverse(page)); positive != negative {
			t.Errorf("%d bytes, and %d for the negative", positive, negative)
		}
	}
}

func (m Method) checkLength(t *testing.T, rng *rand.Rand) {
	page := Blots(rng, 200, 60, 20)
	payload := m.RoundTrip(t, 1, page)[0]
	accepted := 0
	for n := range len(payload) {
		if m.New().Decode(bitmap.New(200, 60), payload[:n:n]) == nil {
			accepted++
		}
	}
	// The start of one page's payload can be the whole of another's.
	if accepted > 1+len(payload)/20 {
		t.Errorf("accepted %d of %d cuts", accepted, len(payload))
	}
	if m.New().Decode(bitmap.New(200, 60), append(payload, 0, 0, 0, 0)) == nil {
		t.Error("accepted bytes after the payload")
	}
}

func (m Method) checkDamage(t *testing.T, rng *rand.Rand) {
	for range 300 {
		page := Any(rng, 1+rng.IntN(200), 1+rng.IntN(20))
		payload := m.New().Encode(nil, page)
		payload[rng.IntN(len(payload))] ^= 1 << rng.IntN(8)
		m.decodeAnything(t, page.Width, page.Height, payload)
	}
}

// decodeAnything holds that a payload gives an error or a well-formed page.
func (m Method) decodeAnything(t *testing.T, width, height int, payload []byte) {
	page := bitmap.New(width, height)
	if m.New().Decode(page, payload) != nil {
		return
	}
	decoded := slices.Clone(page.Pix)
	if page.ClearPadding(); !bytes.Equal(page.Pix, decoded) {
		t.Fatal("decoding set the bits that pad a row")
	}
	m.RoundTrip(t, 1, page)
}

// checkDigest holds that the method writes what archives already contain.
func (m Method) checkDigest(t *testing.T, rng *rand.Rand) {
	payloads := m.RoundTrip(t, 1, Blots(rng, 2001, 1600, 3000), Noise(rng, 300, 300, 2), Noise(rng, 300, 300, 9))
	sum := sha256.Sum256(slices.Concat(payloads...))
	if got := fmt.Sprintf("%x", sum[:8]); got != m.Digest {
		t.Errorf("the digest of %s is %s", m.Name, got)
	}
}

// Fuzz decodes any bytes with any of the methods, and codes them as pixels.
func Fuzz(f *testing.F, methods ...Method) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i, m := range methods {
		for _, page := range []*bitmap.Bitmap{Blots(rng, 150, 30, 9), Noise(rng, 21, 9, 2), bitmap.New(1, 1)} {
			f.Add(uint8(i), uint8(page.Width-1), uint8(page.Height-1), m.New().Encode(nil, page))
		}
	}
	f.Fuzz(func(t *testing.T, which, width, height uint8, data []byte) {
		m, page := methods[int(which)%len(methods)], bitmap.New(int(width)+1, int(height)+1)
		m.decodeAnything(t, page.Width, page.Height, data)
		copy(page.Pix, data)
		page.ClearPadding()
		m.RoundTrip(t, 1, page)
	})
}

// Benchmark times both directions on the pages, each in a group of its own.
func (m Method) Benchmark(b *testing.B, pages ...*bitmap.Bitmap) {
	var payloads [][]byte
	var size int64
	for _, page := range pages {
		payloads, size = append(payloads, m.New().Encode(nil, page)), size+int64(len(page.Pix))
	}
	run := func(direction string, code func(page *bitmap.Bitmap, payload []byte) error) {
		b.Run(m.Name+"/"+direction, func(b *testing.B) {
			b.SetBytes(size)
			b.ReportAllocs()
			for b.Loop() {
				for i, page := range pages {
					if err := code(page, payloads[i]); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
	run("encode", func(page *bitmap.Bitmap, _ []byte) error {
		m.New().Encode(nil, page)
		return nil
	})
	run("decode", func(page *bitmap.Bitmap, payload []byte) error {
		return m.New().Decode(bitmap.New(page.Width, page.Height), payload)
	})
}
