//go:build !linux

package safefile

import (
	"errors"
	"io/fs"
	"os"
)

// Only Linux has files without a name.

func openUnnamed(string, fs.FileMode) *os.File { return nil }
func unnamedPath(*os.File) string              { return "" }
func linkUnnamed(*os.File, string) error       { return errors.ErrUnsupported }
