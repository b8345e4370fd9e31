package fndmap_test

import (
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/site"
)

func TestTimesThatReturn(t *testing.T) {
	t.Parallel()
	for coded, want := range map[fnd.Coded]string{
		{Code: 161, Value: 0.5}: "01-01 12:00", {Code: 164, Value: 1.75}: "day 2 18:00", {Code: 165, Value: 3.75}: "thu 18:00",
		{Code: 166, Value: 42}: "tue 18:00", {Code: 167, Value: 18.5}: "18:30", {Code: 168, Value: 770}: "12:50", {Code: 169, Value: 50}: ":50",
	} {
		got, err := fndmap.RecurrenceOf(coded)
		if again, _ := fndmap.RecurrenceOf(fndmap.CodeOf(got)); err != nil || got.String() != want || again != got {
			t.Errorf("%v is %v, then %v, %v", coded, got, again, err)
		}
	}
	if got, err := fndmap.RecurrenceOf(fnd.Coded{Code: 167, Value: 24}); err == nil {
		t.Errorf("hour 24 is %v", got)
	}
}

func TestTheRepeatedHourGoesByWhatCameBefore(t *testing.T) {
	t.Parallel()
	berlin, _ := time.LoadLocation("Europe/Berlin")
	utc := func(hour, minute int) time.Time {
		return time.Date(2026, time.October, 25, hour, minute, 0, 0, time.UTC)
	}
	for before, want := range map[time.Time]time.Time{utc(0, 9): utc(0, 10), utc(0, 55): utc(1, 10)} {
		if got := fndmap.Moment(utc(2, 10), berlin, point.At(before)); got != point.At(want) {
			t.Errorf("02:10 after %v is %v", before, got.Time())
		}
	}
}

func TestAParameterSetChangesOnlyWhatDiffers(t *testing.T) {
	t.Parallel()
	const fine = 0.1234567891 // more digits than a float has
	p := site.Point{Address: "M", Kind: point.Measurement}
	p.SetParameters(site.Parameters{Scale: []float64{0, fine}})
	set := fndmap.Parameters("M", &p)
	set.Cycle, set.Deadband, set.Sync = 15, -2, fnd.Coded{Code: 168, Value: 360}
	const want = `{"scale":[0,0.1234567891],"store":{"cycle":"15m","deadband_percent":2,"sync":"24h","sync_offset":"6h"}}`
	if err := fndmap.SetParameters(&p, set); err != nil || string(p.Parameters().JSON()) != want {
		t.Errorf("%s, %v", p.Parameters().JSON(), err)
	}
}
