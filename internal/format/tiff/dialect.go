package tiff

// dialect is what a file's header says about all its numbers.
type dialect struct {
	bigEndian bool
	bigTIFF   bool
}

// The version numbers in a header.
const (
	classicVersion = 42
	bigVersion     = 43
)

// wordSize is the bytes in an offset, in a field's count and in its inline value.
func (d dialect) wordSize() int {
	if d.bigTIFF {
		return 8
	}
	return 4
}

// countSize is the bytes in a directory's number of entries.
func (d dialect) countSize() int {
	if d.bigTIFF {
		return 8
	}
	return 2
}

func (d dialect) entrySize() int { return 4 + 2*d.wordSize() }

// number reads the unsigned number that fills p.
func (d dialect) number(p []byte) (v uint64) {
	for i, b := range p {
		if d.bigEndian {
			v = v<<8 | uint64(b)
		} else {
			v |= uint64(b) << (8 * i)
		}
	}
	return v
}

// put fills p with a number, dropping what does not fit.
func (d dialect) put(p []byte, v uint64) {
	for i := range p {
		if d.bigEndian {
			i = len(p) - 1 - i
		}
		p[i], v = byte(v), v>>8
	}
}

func (d dialect) append(dst []byte, v uint64, size int) []byte {
	dst = append(dst, make([]byte, size)...)
	d.put(dst[len(dst)-size:], v)
	return dst
}

// magic returns the header up to the offset of the first directory.
func (d dialect) magic() []byte {
	header := []byte("II")
	if d.bigEndian {
		header = []byte("MM")
	}
	if !d.bigTIFF {
		return d.append(header, classicVersion, 2)
	}
	return append(d.append(d.append(header, bigVersion, 2), 8, 2), 0, 0) // 8 bytes an offset
}
