package record

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/point"
)

// What is kept of dropped samples must never read as a value that the point did not have.
func TestWhatIsKeptIsTrue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, all := &Remnant{}, []point.Sample(nil)
		for at, set := range rapid.SliceOfN(rapid.Bool(), 1, 300).Draw(t, "set") {
			s := point.Sample{Time: point.Millis(at + 1), Value: float64(at)}
			if set {
				s.Status = point.Discontinuity
			}
			all = append(all, s)
			l.Drop([]point.Keyed{{Sample: s}})
		}
		kept, genuine := l.Kept[0], 0
		for _, s := range all {
			i, exact := slices.BinarySearchFunc(kept, s.Time, func(k point.Sample, at point.Millis) int { return int(k.Time - at) })
			if !exact {
				i--
			}
			if kept[i].Equal(s) {
				genuine++
			} else if kept[i].HasValue() || len(kept) < maxKept && s.Status.Has(point.Discontinuity) {
				t.Fatalf("%+v reads as %+v", s, kept[i])
			}
		}
		if !kept[len(kept)-1].Equal(all[len(all)-1]) || int(l.Values) != len(all)-genuine || len(kept) > maxKept+1 {
			t.Fatalf("kept %d, of which %d are real, and counted %d lost", len(kept), genuine, l.Values)
		}
	})
}
