//go:build !amd64 || purego

package context

// haveMixerVectors is false here, so the two functions below are never called.
func haveMixerVectors() bool { return false }

func dotVector(_, _ *int32, _ int) int32 { panic("unreachable") }

func learnVector(_, _ *int32, _ int, _ int32) { panic("unreachable") }
