package scan

import (
	"errors"
	"fmt"

	"github.com/bilevel-codec/bilevel/bitmap"
)

// The causes that callers tell apart with errors.Is.
var (
	ErrDamaged     = errors.New("damaged")
	ErrUnsupported = errors.New("not supported")
	ErrLimit       = errors.New("over a limit")
	ErrNotBilevel  = bitmap.ErrNotBilevel
)

// Errorf returns an error that matches cause, and whose text is the formatted
// message alone.
func Errorf(cause error, format string, args ...any) error {
	return &causedError{fmt.Sprintf(format, args...), cause}
}

// Damagedf returns an ErrDamaged that reads "damaged: " and then the message.
func Damagedf(format string, args ...any) error {
	return Errorf(ErrDamaged, "damaged: "+format, args...)
}

// NotBilevel returns an ErrNotBilevel whose text is kind, such as "greyscale",
// "colour" or "animated": it completes the sentence "page 3 is ...".
func NotBilevel(kind string) error { return Errorf(ErrNotBilevel, "%s", kind) }

type causedError struct {
	text  string
	cause error
}

func (e *causedError) Error() string { return e.text }
func (e *causedError) Unwrap() error { return e.cause }
