package main

import (
	"math"
	"strings"

	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/gofont/gosmallcaps"

	"github.com/bilevel-codec/bilevel/bitmap"
)

const letterText = `Our ref. 74/218                                   12 March 1974

To all keepers of departmental records

MOVING THE PAPER FILES OUT OF THE BASEMENT

The water that came in last autumn reached the lowest shelf of
every bay on the north side. Little was lost, but we were lucky,
and it has been decided that nothing more will be kept below
ground. The files will go to the new store in three lots:

     Lot   Contents                     Boxes   Collection
     1     Minutes and letter books       214   8 April
     2     Ledgers, 1921 to 1958          167   22 April
     3     Maps, plans and drawings        59   6 May

Please number each box on both ends, and send us a list of what
it holds a week before it is collected. Take out pins and rubber
bands, which do more harm in ten years than damp does in one.
Rolled plans should stay rolled; we will flatten them here.

Every sheet will be photographed before it is shelved. The copy
must show exactly what the paper shows, since a six that has
turned into an eight is worse than no copy at all. If a page is
faint or torn, put a slip of paper beside it and do not mend it.

Files that are still in use may be borrowed at a day's notice.

Yours faithfully,



The Records Office`

// letter is a typed page of US Letter size at 300 dpi.
func letter() *bitmap.Bitmap {
	const left, top, pitch, leading = 310, 660, 30, 68
	s := newSheet(2550, 3300, 300)
	s.centre(s.face(gosmallcaps.TTF, 24), point{1275, 350}, "The Records Office")
	s.centre(s.face(goregular.TTF, 9), point{1275, 425}, "Registry  ·  Reading Room  ·  Reprographic Service")
	s.line(4, point{left, 470}, point{2550 - left, 470})

	// Each key is struck with its own force, and each type bar is a little bent.
	typewriter := s.face(gomono.TTF, 12)
	lines := strings.Split(letterText, "\n")
	for row, line := range lines {
		for column, key := range line {
			p := point{float64(left + column*pitch), float64(top+row*leading) + float64(key*7%5)*0.5}
			s.write(typewriter, point{p.x + 0.4*s.random.NormFloat64(), p.y}, uint8(s.random.IntN(60)), string(key))
		}
	}

	// A flourish of the pen, and two punched holes.
	var flourish []point
	for t := 0.0; t < 40; t += 0.1 {
		height := 55 / (1 + t/14) * (1 + 0.5*math.Sin(0.53*t))
		flourish = append(flourish, point{
			left + 40 + 12*t + 24*math.Cos(t) + 0.5*height*math.Sin(t),
			float64(top+(len(lines)-3)*leading) - 0.8*t - height*math.Sin(t),
		})
	}
	s.line(4.5, flourish...)
	s.dot(point{130, 1180}, 70)
	s.dot(point{130, 2120}, 70)
	return s.scan(70, 0.3)
}
