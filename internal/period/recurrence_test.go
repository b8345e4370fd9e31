package period_test

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

func FuzzRecurrence(f *testing.F) {
	for _, text := range []string{":15", "3:00", "Mon 03:00", "day 31 23:59", "02-29 00:00", "day 0 1:00", ""} {
		f.Add(text, uint32(1_800_000_000))
	}
	zone, _ := time.LoadLocation("Europe/Berlin")
	f.Fuzz(func(t *testing.T, text string, seconds uint32) {
		var r, again period.Recurrence
		if r.UnmarshalText([]byte(text)) != nil {
			return
		}
		if err := again.UnmarshalText([]byte(r.String())); err != nil || again != r {
			t.Fatalf("%q is written as %q, and read back as %v, %v", text, r, again, err)
		}
		now := point.Millis(seconds) * 1000
		if next, ok := r.Next(now, zone); !ok || next <= now || next > now.Add(367*24*time.Hour) {
			t.Fatalf("%v after %v comes at %v", r, now.Time(), next.Time())
		}
	})
}
