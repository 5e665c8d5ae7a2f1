package main

import (
	"fmt"
	"path/filepath"
	"strings"
)

// splitNumbered finds a %d or %03d in a path's last element. Any other % is an
// ordinary character.
func splitNumbered(path string) (before, verb, after string, ok bool) {
	folder, _ := filepath.Split(path)
	for i := len(folder); i < len(path); i++ {
		if path[i] != '%' {
			continue
		}
		rest := path[i+1:]
		n := leadingDigits(rest)
		if padded := n == 2 && rest[0] == '0'; (n == 0 || padded) && strings.HasPrefix(rest[n:], "d") {
			return path[:i], path[i : i+n+2], rest[n+1:], true
		}
	}
	return path, "", "", false
}

func isNumbered(path string) bool {
	_, _, _, ok := splitNumbered(path)
	return ok
}

// numbered returns the path for a page, counted from 1.
func numbered(path string, page int) string {
	before, verb, after, _ := splitNumbered(path)
	return before + fmt.Sprintf(verb, page) + after
}

// numberedForm suggests a numbered path in place of a plain one.
func numberedForm(path string) string {
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension) + "-%03d" + extension
}
