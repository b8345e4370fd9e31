package charset

import (
	"strings"
	"unicode/utf8"
)

// Storable returns a text that PostgreSQL takes: it has no NUL, and U+FFFD in place of what is not UTF-8.
func Storable(text string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "")
}

// Cut shortens a text to at most limit bytes, without splitting a character.
func Cut(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	for limit > 0 && !utf8.RuneStart(text[limit]) {
		limit--
	}
	return text[:limit]
}
