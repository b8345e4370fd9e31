package charset_test

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/charset"
)

func TestAStorableTextIsCutBetweenCharacters(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		text  string
		limit int
		want  string
	}{
		{"Tür", 4, "Tür"},
		{"Tür", 3, "Tü"},
		{"Tür", 2, "T"},
		{"€", 2, ""},
		{"a\x00b", 2, "ab"},
		{"T\xfcr", 5, "T\uFFFDr"},
		{"T\xfcr", 3, "T"},
	} {
		if got := charset.Cut(charset.Storable(c.text), c.limit); got != c.want {
			t.Errorf("%q in %d bytes is %q, want %q", c.text, c.limit, got, c.want)
		}
	}
}
