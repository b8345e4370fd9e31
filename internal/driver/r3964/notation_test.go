package r3964

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/r3964"
)

func FuzzNotation(f *testing.F) {
	for _, seed := range []string{"word:127:int16:mux=3", "word:8.14:double", "word:129.15:select:off=8.0:takeover=9.0:time=1s", "word:127:float64"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var layout r3964.Layout
		if s, err := parseSource(text); err == nil {
			if _, err := layout.Get(make([]byte, layout.Size(r3964.In.Last)), s.Place); err != nil && s.Type.Whole() {
				t.Errorf("%q lies outside the image: %v", text, err)
			}
		}
		if target, err := parseTarget(text, time.Second); err == nil {
			layout.Put(make([]byte, layout.Size(r3964.Out.Last)), target.Place, 1)
		}
	})
}
