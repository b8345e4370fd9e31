package history

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/point"
)

func TestDropKeepsTheSampleThatHoldsAtTheCutoff(t *testing.T) {
	s := tinyStore(t)
	neighbour := point.ID{Site: 1, Point: 1}
	mustImport(t, s, first, ramp(10, 100))
	mustImport(t, s, neighbour, ramp(10, 100))
	for before := point.Millis(0); before < 110; before += 3 {
		must(t, s.Drop(t.Context(), first, before))
		wantSamples(t, everything(t, s, first), ramp(min(max(before-1, 10), 99), 100))
	}
	wantSamples(t, everything(t, s, neighbour), ramp(10, 100))
}
