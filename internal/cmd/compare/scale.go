package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/bilevel-codec/bilevel/bitmap"
	"github.com/bilevel-codec/bilevel/internal/format/pnm"
	"github.com/bilevel-codec/bilevel/internal/format/scan"
)

// scale measures large and awkward inputs.
func (l *lab) scale() {
	l.asPBM("bench/scans/*")
	book := readPages(l.asPBM("bench/book/*")[0])
	feyn := readPages(l.path("feyn.pbm"))[0]
	random := rand.New(rand.NewPCG(1, 2))
	painted := func(ink func(x, y int) bool) []*bitmap.Bitmap {
		b := bitmap.New(feyn.Width, feyn.Height)
		for i := range b.Width * b.Height {
			b.SetInk(i%b.Width, i/b.Width, ink(i%b.Width, i/b.Width))
		}
		return []*bitmap.Bitmap{b}
	}
	inputs := []struct {
		name  string
		pages []*bitmap.Bitmap
	}{
		{"feyn", []*bitmap.Bitmap{feyn}},
		{"feyn, tiled 2 x 5", []*bitmap.Bitmap{tiled(feyn, 2, 5)}},
		{"feyn, tiled 9 x 8", []*bitmap.Bitmap{tiled(feyn, 9, 8)}},
		{"book", book},
		{"book, 10 times", slices.Repeat(book, 10)},
		{"scots-frag (dense text)", readPages(l.path("scots-frag.pbm"))},
		{"noise", painted(func(int, int) bool { return random.IntN(2) == 0 })},
		{"specks", painted(func(int, int) bool { return random.IntN(50) == 0 })},
		{"checkerboard", painted(func(x, y int) bool { return (x+y)%2 == 0 })},
		{"one blob", painted(func(x, y int) bool { return x%9 < 2 || y%11 < 2 || (x%9 == 2 && random.IntN(2) == 0) })},
	}
	contenders := l.chosen([]contender{l.level("fastest", 1), l.level("fast", 1), l.level("default", 1), l.level("best", 1)})
	columns := []any{"", "million pixels"}
	for _, c := range contenders {
		columns = append(columns, c.name)
	}
	heading("Nanoseconds a pixel to compress and decompress, and peak memory.", columns...)
	for _, input := range inputs {
		file, pixels := l.writePages("input.pbm", input.pages)
		cells := []any{input.name, pixels / 1e6}
		for _, c := range contenders {
			runs := l.runs
			if pixels > 1e7 {
				runs = 1
			}
			if pixels > 1e8 && c.slow { // which would take most of an hour
				cells = append(cells, "")
				continue
			}
			r := l.measure(c, file, runs)
			cells = append(cells, fmt.Sprintf("%.1f / %.1f, %s", float64(r.pack)/float64(pixels), float64(r.unpack)/float64(pixels), megabytes(l.memory(c, file))))
		}
		row(cells...)
	}
	l.manyFiles(feyn)
}

// threads measures what a second thread gives.
func (l *lab) threads() {
	scans, book := l.asPBM("bench/scans/*"), readPages(l.asPBM("bench/book/*")[0])
	long, _ := l.writePages("long.pbm", slices.Repeat(book, 10))
	folder := l.path("folder")
	check(os.Mkdir(folder, 0o777))
	for i, page := range slices.Repeat(scans, 4) {
		check(os.Link(page, filepath.Join(folder, strconv.Itoa(i)+".pbm")))
	}
	heading("Throughput of two threads over one, to compress and decompress.", "", "280 pages", "a folder of 44 pages")
	for _, level := range levels {
		if len(l.chosen([]contender{l.level(level, 1)})) == 0 {
			continue
		}
		runs := l.runs
		if level == "best" {
			runs = 1
		}
		// One thread and two take turns, so that they share any drift in the machine's speed.
		var document, files [2]result
		l.settle()
		for range runs {
			for i := range 2 {
				document[i].keepBest(l.measure(l.level(level, 1+i), long, 1))
			}
		}
		l.settle()
		for range runs {
			for i := range 2 {
				files[i].keepBest(l.measureFolder(folder, level, 1+i))
			}
		}
		gains := func(r [2]result) string { return times(r[0].pack, r[1].pack) + " / " + times(r[0].unpack, r[1].unpack) }
		row(level, gains(document), gains(files))
	}
}

// settle waits until earlier outputs are on the disk, since writing them takes a core.
func (l *lab) settle() {
	check(os.RemoveAll(l.path("unpacked")))
	l.execute(command{"sync"})
}

func (l *lab) manyFiles(page *bitmap.Bitmap) {
	const rows = 100
	heading("A folder of small pages, at the default level with two threads.", "", "compress", "decompress", "memory")
	for _, files := range []int{1000, 10_000} {
		folder := "many" + strconv.Itoa(files)
		check(os.Mkdir(l.path(folder), 0o777))
		for i := range files {
			top := i * 7 % (page.Height - rows)
			band := &bitmap.Bitmap{Width: page.Width, Height: rows, Pix: page.Pix[top*page.Stride():][:rows*page.Stride()]}
			l.writePages(filepath.Join(folder, strconv.Itoa(i)+".pbm"), []*bitmap.Bitmap{band})
		}
		r := l.measureFolder(l.path(folder), "default", 2)
		memory := l.peakMemory(command{l.bilevel, "compress", "-qfr", "-j2", l.path(folder), "-o", l.path("archives")})
		row(fmt.Sprintf("%d files", files), r.pack, r.unpack, megabytes(memory))
	}
}

func (l *lab) measureFolder(folder, level string, threads int) (r result) {
	archives, restored, j := l.path("archives"), l.path("restored"), "-j"+strconv.Itoa(threads)
	check(os.RemoveAll(archives))
	check(os.RemoveAll(restored))
	r.pack = l.execute(command{l.bilevel, "compress", "-qr", j, "-l", level, folder, "-o", archives})
	r.unpack = l.execute(command{l.bilevel, "decompress", "-qr", j, archives, "-o", restored})
	l.execute(command{"diff", "-r", folder, restored})
	return r
}

// tiled repeats a page, each row of tiles a little shifted.
func tiled(page *bitmap.Bitmap, across, down int) *bitmap.Bitmap {
	b := bitmap.New(page.Stride()*8*across, page.Height*down)
	for y := range b.Height {
		row := bytes.Repeat(page.Row(y%page.Height), across+1)
		copy(b.Row(y), row[y/page.Height%page.Stride():])
	}
	return b
}

func readPages(path string) (pages []*bitmap.Bitmap) {
	data := must(os.ReadFile(path))
	doc := must(pnm.Open(bytes.NewReader(data), int64(len(data)), scan.Limits{}))
	for i := range doc.Len() {
		pages = append(pages, must(doc.Page(i)).Bitmap)
	}
	return pages
}

func (l *lab) writePages(name string, pages []*bitmap.Bitmap) (path string, pixels int64) {
	f := must(os.Create(l.path(name)))
	w := pnm.NewWriter(f)
	for _, page := range pages {
		check(w.WritePage(scan.Page{Bitmap: page}))
		pixels += int64(page.Width) * int64(page.Height)
	}
	check(w.Close())
	check(f.Close())
	return f.Name(), pixels
}
