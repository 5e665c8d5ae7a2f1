package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressDelay keeps the bar away from work that is over before it is read.
const progressDelay = 400 * time.Millisecond

// progress is one bar for all of a command's work, shown only on a terminal.
type progress struct {
	wanted      bool
	bytes       bool
	start       time.Time
	total, done int64
	bar         *progressbar.ProgressBar
}

// expect announces the amount of work, in bytes or else in pages. A total of 0
// is unknown.
func (c *console) expect(total int64, bytes bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.progress.clear()
	c.progress = progress{wanted: !c.quiet && isTerminal(os.Stderr), bytes: bytes, start: time.Now(), total: total}
}

func (c *console) advance(amount int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	p := &c.progress
	p.done += amount
	if !p.wanted || time.Since(p.start) < progressDelay {
		return
	}
	total, done := p.total, min(p.done, p.total)
	if total == 0 {
		total, done = -1, p.done
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionShowBytes(p.bytes), progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(true), progressbar.OptionSetWidth(24), progressbar.OptionClearOnFinish(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	_ = p.bar.Set64(done) // a bar that cannot be drawn must not stop the work
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }
