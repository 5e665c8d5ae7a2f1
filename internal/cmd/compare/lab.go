package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// lab runs programs in a scratch folder.
type lab struct {
	corpus, chart, only string
	runs                int
	dir, bilevel        string
}

// command is a program and its arguments. A last argument that starts with ">"
// names a file for standard output.
type command []string

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

func (l *lab) glob(pattern string) []string {
	files := must(filepath.Glob(filepath.Join(l.corpus, pattern)))
	if len(files) == 0 {
		panic("the corpus has no " + pattern)
	}
	return files
}

// execute returns how long a command takes.
func (l *lab) execute(c command) time.Duration {
	target, redirected := strings.CutPrefix(c[len(c)-1], ">")
	if redirected {
		c = c[:len(c)-1]
	}
	cmd := exec.Command(c[0], c[1:]...)
	messages := must(os.Create(l.path("messages")))
	defer messages.Close()
	cmd.Stdout, cmd.Stderr = messages, messages
	if redirected {
		out := must(os.Create(target))
		defer out.Close()
		cmd.Stdout = out
	}
	start := time.Now()
	if err := cmd.Run(); err != nil {
		panic(fmt.Sprintf("%q: %v\n%s", c, err, must(os.ReadFile(messages.Name()))))
	}
	return time.Since(start)
}

// peakMemory returns a command's resident size in megabytes. It asks GNU time,
// because a child of this process would be charged with our own memory.
func (l *lab) peakMemory(c command) float64 {
	report := l.path("memory")
	l.execute(append(command{"time", "-f", "%M", "-o", report}, c...))
	return must(strconv.ParseFloat(string(bytes.TrimSpace(must(os.ReadFile(report)))), 64)) * 1024 / 1e6
}

// contender is a compressor at one setting.
type contender struct {
	name string
	ours bool
	// prepare, if set, makes the input that the contender reads. It is not timed.
	prepare                            func(in, out string) command
	pack, unpack                       func(in, out string) command
	packedExtension, unpackedExtension string
	slow, sameOutput                   bool
}

func (l *lab) level(level string, threads int) contender { return l.levelOf(l.bilevel, level, threads) }

func (l *lab) levelOf(program, level string, threads int) contender {
	run := func(verb string, flags ...string) func(in, out string) command {
		return func(in, out string) command {
			return append(command{program, verb, "-q", "-j", strconv.Itoa(threads), in, "-o", out}, flags...)
		}
	}
	return contender{
		name: "bilevel " + level, ours: true, sameOutput: true, slow: level == "best", packedExtension: ".blv",
		pack: run("compress", "-l", level), unpack: run("decompress"),
	}
}

func (l *lab) chosen(all []contender) []contender {
	only := regexp.MustCompile(l.only)
	return slices.DeleteFunc(all, func(c contender) bool { return !only.MatchString(c.name) })
}

// result is the sum over some files.
type result struct {
	size         int64
	pack, unpack time.Duration
}

func (r *result) add(other result) {
	r.size, r.pack, r.unpack = r.size+other.size, r.pack+other.pack, r.unpack+other.unpack
}

// keepBest takes another run on the same files, and keeps the shorter time each way.
func (r *result) keepBest(run result) {
	if r.pack != 0 {
		run.pack, run.unpack = min(run.pack, r.pack), min(run.unpack, r.unpack)
	}
	*r = run
}

// trial returns the two commands for a file, with their outputs cleared away.
func (l *lab) trial(c contender, file string) (pack, unpack command, packed, unpacked string) {
	if c.prepare != nil {
		l.execute(c.prepare(file, l.path("prepared")))
		file = l.path("prepared")
	}
	packed, unpacked = l.path("packed"+c.packedExtension), l.path("unpacked"+c.unpackedExtension)
	check(os.RemoveAll(packed))
	check(os.RemoveAll(unpacked))
	return c.pack(file, packed), c.unpack(packed, unpacked), packed, unpacked
}

// slowRuns is the most times that a slow contender is timed.
const slowRuns = 2

// measure takes the best time each way.
func (l *lab) measure(c contender, file string, runs int) result {
	if c.slow {
		runs = min(runs, slowRuns)
	}
	r := result{pack: math.MaxInt64, unpack: math.MaxInt64}
	for range runs {
		pack, unpack, packed, unpacked := l.trial(c, file)
		r.pack = min(r.pack, l.execute(pack))
		r.unpack = min(r.unpack, l.execute(unpack))
		r.size = size(packed)
		if c.sameOutput && digest(file) != digest(unpacked) {
			panic(fmt.Sprintf("%s did not give %s back", c.name, file))
		}
	}
	return r
}

// race is measure for several contenders. They take turns, so that they share any drift in
// the machine's speed, and the quickest go several times a turn.
func (l *lab) race(contenders []contender, file string) []result {
	const turn = 150 * time.Millisecond
	best := make([]result, len(contenders))
	for round := range l.runs {
		for i, c := range contenders {
			for spent := time.Duration(0); spent < turn && (round < slowRuns || !c.slow); {
				r := l.measure(c, file, 1)
				spent += r.pack + r.unpack
				best[i].keepBest(r)
			}
		}
	}
	return best
}

// raceOver sums the races on some files.
func (l *lab) raceOver(contenders []contender, files []string) []result {
	sums := make([]result, len(contenders))
	for _, file := range files {
		for i, r := range l.race(contenders, file) {
			sums[i].add(r)
		}
	}
	return sums
}

// sum measures each file once.
func (l *lab) sum(c contender, files []string) (total result) {
	for _, file := range files {
		total.add(l.measure(c, file, 1))
	}
	return total
}

// memory returns the larger of the two directions' peaks.
func (l *lab) memory(c contender, file string) float64 {
	pack, unpack, _, _ := l.trial(c, file)
	return max(l.peakMemory(pack), l.peakMemory(unpack))
}

// meanMemory is the mean of several, since one varies by a huge page with where the heap starts.
func (l *lab) meanMemory(c contender, file string) (mean float64) {
	const runs = 4
	for range runs {
		mean += l.memory(c, file) / runs
	}
	return mean
}

func size(path string) int64 { return must(os.Stat(path)).Size() }

func totalSize(files []string) (sum int64) {
	for _, file := range files {
		sum += size(file)
	}
	return sum
}

func digest(path string) string {
	f := must(os.Open(path))
	defer f.Close()
	hash := sha256.New()
	must(io.Copy(hash, f))
	return string(hash.Sum(nil))
}
