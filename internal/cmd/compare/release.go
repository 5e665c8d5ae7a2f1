package main

import (
	"os"
	"strings"
)

// firstRelease is the commit that today's speed is held against.
const firstRelease = "d4f933f"

// build compiles the command from the source in a folder, and returns its path.
func (l *lab) build(source, name, tags string) string {
	l.execute(command{"env", "CGO_ENABLED=0", "go", "build", "-C", source, "-buildvcs=false", "-tags", tags, "-o", l.path(name), "./cmd/bilevel"})
	return l.path(name)
}

// release races today's code against the first release's.
func (l *lab) release() {
	old := l.path("first")
	check(os.Mkdir(old, 0o777))
	l.execute(command{"git", "archive", "-o", l.path("first.tar"), firstRelease})
	l.execute(command{"tar", "-xf", l.path("first.tar"), "-C", old})
	// Both are built now, since a program that has lain in the page cache for long starts more slowly.
	builds := map[string][2]string{
		"":       {l.build(".", "today", ""), l.build(old, "first-bilevel", "")},
		"purego": {l.build(".", "purego", "purego"), l.build(old, "first-purego", "purego")},
	}
	scans := l.asPBM("bench/scans/*")
	heading("All of scans, a page at a time, as a share of the first release's.", "", "size", "compress", "decompress", "memory for feyn")
	for _, c := range []struct {
		level   string
		threads int
		tags    string
	}{{"fastest", 1, ""}, {"fast", 1, ""}, {"default", 1, ""}, {"default", 2, ""}, {"best", 1, ""}, {"default", 1, "purego"}, {"best", 1, "purego"}} {
		pair := []contender{l.levelOf(builds[c.tags][0], c.level, c.threads), l.levelOf(builds[c.tags][1], c.level, c.threads)}
		name := strings.TrimSuffix(c.level+", "+[]string{1: "one thread", 2: "two threads"}[c.threads]+", "+c.tags, ", ")
		if len(l.chosen([]contender{{name: name}})) == 0 {
			continue
		}
		sums := l.raceOver(pair, scans)
		now, then := sums[0], sums[1]
		feyn := l.path("feyn.pbm")
		row(name, multiple(now.size, then.size, 4), times(now.pack, then.pack), times(now.unpack, then.unpack),
			multiple(l.meanMemory(pair[0], feyn), l.meanMemory(pair[1], feyn), 2))
	}
}
