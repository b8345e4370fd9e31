package tabular

import (
	"errors"
	"fmt"

	"github.com/lzh-scada/lzh/internal/charset"
)

const byteOrderMark = "\uFEFF"

// Decode returns a text file's content as UTF-8.
func Decode(data []byte) (string, error) {
	text, err := charset.Decode(data)
	switch binary, ok := errors.AsType[charset.NotText](err); {
	case !ok:
		return text, err
	case binary.Line > 1:
		return "", &Error{fmt.Sprintf("line %d", binary.Line), "there is a NUL byte; the file is damaged, or neither text nor xlsx"}
	default:
		return "", errors.New("the file holds NUL bytes, so it is neither text nor xlsx")
	}
}
