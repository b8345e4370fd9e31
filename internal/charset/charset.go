// Package charset turns text files, however they were saved, into UTF-8, and makes any text fit to be stored.
package charset

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const byteOrderMark = "\uFEFF"

// NotText is the error for data with a NUL byte, which no text has.
type NotText struct{ Line int }

func (e NotText) Error() string {
	return fmt.Sprintf("this is not a text file: line %d has a NUL byte", e.Line)
}

// Decode returns data as UTF-8 without a byte-order mark. It reads UTF-8, UTF-16 and Windows-1252.
func Decode(data []byte) (string, error) {
	if order, ok := utf16Order(data); ok {
		var err error
		if data, err = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("reading UTF-16: %w", err)
		}
	}
	if i := bytes.IndexByte(data, 0); i >= 0 {
		return "", NotText{Line: bytes.Count(data[:i], []byte("\n")) + 1}
	}
	text := string(data)
	if !utf8.ValidString(text) {
		text = fromWindows1252(text)
	}
	return strings.TrimLeft(text, byteOrderMark), nil
}

// utf16Order recognises UTF-16 by its byte-order mark, or by the zero halves of its first letters.
func utf16Order(data []byte) (unicode.Endianness, bool) {
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) >= 4 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.LittleEndian, true
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) >= 4 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.BigEndian, true
	default:
		return unicode.LittleEndian, false
	}
}

// fromWindows1252 decodes text that is not valid UTF-8. If most of it is, as after pasting from one
// file into another, only the stray bytes are taken as Windows-1252.
func fromWindows1252(text string) string {
	valid, stray := 0, 0
	for _, r := range text {
		if r == utf8.RuneError {
			stray++
		} else if r >= utf8.RuneSelf {
			valid++
		}
	}
	mixed := valid >= stray || strings.HasPrefix(text, byteOrderMark)
	var out strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if size == 1 || !mixed {
			r, size = charmap.Windows1252.DecodeByte(text[0]), 1
		}
		out.WriteRune(r)
		text = text[size:]
	}
	return out.String()
}
