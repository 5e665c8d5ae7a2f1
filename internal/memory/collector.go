// Package memory holds all that the module asks of the collector and of the system's
// memory: when to collect, where to use huge pages, and whether there is room.
//
// None of it changes a result. Each trick for speed saves at least a tenth of the time of
// some level, and docs/spec/tuning.md says of which.
package memory

import (
	"os"
	"runtime"
	"runtime/debug"
)

const (
	// The heap may grow between collections by half of what is live, or by
	// heapSlack if that is more. So one page is done before the first collection,
	// and a very large one stays near its packed size.
	heapSlack     = 20 << 20
	growthPercent = 50
	// The runtime takes a heap to be at least this large when it applies the percentage.
	smallestHeap = 4 << 20
)

// PaceCollector suits the collector to a process that often lives a few milliseconds. It
// is for commands only: a library must leave its host's heap alone.
func PaceCollector() {
	if os.Getenv("GOGC") == "" {
		setGoal(0)
	}
}

// setGoal sets the next collection's goal, and has itself called after it.
func setGoal(live uint64) {
	percent := max(int(100*heapSlack/max(live, smallestHeap)), growthPercent)
	debug.SetGCPercent(percent)
	runtime.AddCleanup(new([64]byte), func(percent int) {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		setGoal(stats.NextGC * 100 / uint64(100+percent))
	}, percent)
}
