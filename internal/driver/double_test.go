package driver_test

import (
	"math"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
)

func newDoubles(states ...string) driver.Doubles {
	return driver.ReadDoubles(driver.Options{"suppress_between": "5s"}.Reader(), []driver.Point{{States: states}})
}

func second(n int) time.Time { return time.Unix(int64(n), 0) }

func TestDoublesHoldBackPassingPositions(t *testing.T) {
	t.Parallel()
	fault := math.NaN()
	type step struct {
		at       int
		position driver.Position
		want     float64
	}
	for name, c := range map[string]struct {
		states []string
		steps  []step
	}{
		"a drive runs through": {nil, []step{{0, driver.Off, 0}, {1, driver.InBetween, 0}, {5, driver.InBetween, 0}, {6, driver.On, 1}}},
		"a drive sticks":       {nil, []step{{0, driver.On, 1}, {1, driver.InBetween, 1}, {6, driver.InBetween, fault}, {7, driver.Faulty, fault}, {8, driver.Off, 0}}},
		"both contacts":        {nil, []step{{0, driver.On, 1}, {1, driver.Faulty, 1}, {2, driver.Faulty, fault}}},
		"stuck from the start": {nil, []step{{0, driver.InBetween, fault}}},
		"four states": {[]string{"off", "on", "moving", "broken"}, []step{
			{0, driver.Off, 0}, {1, driver.InBetween, 0}, {6, driver.InBetween, 2}, {7, driver.InBetween, 2}, {8, driver.Faulty, 2}, {9, driver.Faulty, 3},
		}},
		"chatter between the two does not hide them": {nil, []step{
			{0, driver.On, 1}, {1, driver.InBetween, 1}, {2, driver.Faulty, 1}, {2, driver.InBetween, 1}, {3, driver.Faulty, fault},
		}},
	} {
		doubles := newDoubles(c.states...)
		for _, s := range c.steps {
			got := doubles.Take(second(s.at), driver.Reading{}, s.position)
			if !point.SameValue(got.Value, s.want) || got.Status.Has(point.SensorFault) != math.IsNaN(s.want) {
				t.Errorf("%s: at %d s it is %+v, want %v", name, s.at, got, s.want)
			}
		}
	}
}

func TestDoublesFallDueWithTheirOwnTime(t *testing.T) {
	t.Parallel()
	doubles := newDoubles()
	doubles.Take(second(0), driver.Reading{}, driver.PositionOf(false, true))
	doubles.Take(second(1), driver.Reading{Sample: point.Sample{Time: 990}}, driver.PositionOf(false, false))
	if next, ok := doubles.Next(); !ok || !next.Equal(second(6)) || doubles.Due(second(5), nil) != nil {
		t.Errorf("it is due at %v", next)
	}
	due := doubles.Due(second(6), nil)
	if len(due) != 1 || due[0].Time != 990 || due[0].Reason != "it is between off and on" {
		t.Errorf("due: %+v", due)
	}
	if _, ok := doubles.Next(); ok {
		t.Error("it is due twice")
	}
}
