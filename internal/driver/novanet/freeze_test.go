package novanet

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
)

func TestEachHourGetsItsOwnFreeze(t *testing.T) {
	t.Parallel()
	s := &session{device: &device{sources: []place{places["freeze"]}}, frozen: freezes{}}
	var got []string
	for _, poll := range []struct {
		hour, minute int
		value        float64
	}{
		{9, 57, 90}, {10, 1, 90}, // a start near the hour: this may be either hour's
		{10, 2, 100}, {10, 6, 100}, {10, 30, 100},
		{10, 58, 100}, {11, 6, 100}, // an hour without consumption
		{11, 58, 150}, {12, 6, 150}, // the station's clock is ahead
		{14, 57, 170}, {15, 6, 180}, // after an outage
	} {
		now := time.Date(2027, 1, 4, poll.hour, poll.minute, 0, 0, time.UTC)
		readings := s.dateFreezes(now, []driver.Reading{{Sample: point.Sample{Value: poll.value}}})
		for _, r := range readings {
			if r.Use != driver.ShowOnly {
				got = append(got, fmt.Sprint(r.Time.Time().UTC().Format("15:04 "), r.Value))
			}
		}
	}
	if want := []string{"10:00 100", "11:00 100", "12:00 150", "15:00 180"}; !slices.Equal(got, want) {
		t.Errorf("stored %q, want %q", got, want)
	}
}
