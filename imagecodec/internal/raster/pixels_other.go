//go:build !amd64 || purego

package raster

// kernel is what the assembly keeps in a scan.
type kernel struct{}

func (c *scan) codePixels() { c.codePixelsInGo() }
