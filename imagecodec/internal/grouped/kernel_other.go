//go:build !amd64 || purego

package grouped

func (d *decoder) decodeRow() (ok bool) { return d.decodeRowInGo() }

func (e *encoder) encodeRow() { e.encodeRowInGo() }
