package bytecodec

import (
	"bytes"
	"testing"
)

func TestTextComesBack(t *testing.T) {
	for m := Stored; m.Known(); m++ {
		for _, n := range []int{0, 1, 20, 100000} {
			src := bytes.Repeat([]byte("a line of text\n"), n)
			payload, used := Encode(m, nil, src)
			got := make([]byte, len(src))
			if err := Decode(used, got, payload); err != nil || !bytes.Equal(got, src) {
				t.Errorf("%v, %d lines: %v", m, n, err)
			}
		}
	}
}
