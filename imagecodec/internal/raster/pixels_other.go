//go:build !amd64 || purego

package raster

func (c *scan) codePixels() { c.codePixelsInGo() }
