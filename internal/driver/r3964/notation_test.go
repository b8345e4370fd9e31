package r3964

import (
	"math"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
)

func TestThresholdsOfChange(t *testing.T) {
	t.Parallel()
	s, err := parseSource("word:6:int16:large=10:additive=7")
	if err != nil {
		t.Fatal(err)
	}
	var d drift
	for i, step := range [][2]float64{{100, 100}, {103, 100}, {97, 100}, {104, 100}, {103, 100}, {101, 101}, {90, 90}, {math.NaN(), math.NaN()}, {91, 91}} {
		if got := d.filter(s, step[0]); !point.SameValue(got, step[1]) {
			t.Errorf("value %d, %v, is passed on as %v", i, step[0], got)
		}
	}
}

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
