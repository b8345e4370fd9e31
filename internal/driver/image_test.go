package driver_test

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
)

// imageRig is an image of one point that writes down its readings, with times in seconds from its start.
type imageRig struct {
	*driver.Image
	t     *testing.T
	start point.Millis
	heard []string
}

func withImage(t *testing.T, kind point.Kind, test func(*imageRig)) {
	t.Helper()
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(20 * 365 * 24 * time.Hour) // virtual time starts in 2000, which passes for an unset clock
		r := &imageRig{t: t, start: point.At(time.Now())}
		r.Image = driver.NewImage(&driver.Presence{Sink: imageSink{r}, Log: slog.New(slog.DiscardHandler)},
			driver.ReadDoubles(driver.Options{}.Reader(), []driver.Point{{Kind: kind}}))
		test(r)
	})
}

type imageSink struct{ rig *imageRig }

func (imageSink) Lost(error) {}

func (s imageSink) Report(readings []driver.Reading) {
	for _, r := range readings {
		text := []string{"", "show ", "store "}[r.Use] + fmt.Sprint(r.Value)
		if r.Time != 0 {
			text += fmt.Sprint("@", float64(r.Time-s.rig.start)/1000)
		}
		if r.Status.Has(point.Discontinuity) {
			text += fmt.Sprint(" from ", r.LastSave)
		}
		s.rig.heard = append(s.rig.heard, text)
	}
}

func (r *imageRig) stamped(value float64, seconds int) driver.Reading {
	return driver.Reading{Sample: point.Sample{Value: value, Time: r.start.Add(time.Duration(seconds) * time.Second)}}
}

func plain(value float64) driver.Reading { return driver.Reading{Sample: point.Sample{Value: value}} }

// want checks what a report brings, and lets ten seconds pass.
func (r *imageRig) want(want string) {
	r.t.Helper()
	if r.Report(); strings.Join(r.heard, ", ") != want {
		r.t.Errorf("reported %q, want %q", r.heard, want)
	}
	r.heard = nil
	time.Sleep(10 * time.Second)
}

func TestImageShowsLateEvents(t *testing.T) {
	withImage(t, point.Signal, func(r *imageRig) {
		r.Put(plain(0))
		r.Repeat()
		r.want("0")
		r.Put(r.stamped(1, 5))
		r.Put(r.stamped(0, 5))
		r.Repeat()
		r.want("1@5, 0@5.001")
		r.Repeat()
		r.want("0")
		r.Put(r.stamped(1, 19))
		r.want("store 1@19, show 1")
		r.Put(r.stamped(0, 3600))
		r.Put(driver.Reading{Sample: point.Sample{Value: 1, Time: 5000}})
		r.want("0, 1")
		r.Lose(errors.New("away"))
		r.Repeat()
		r.want("")
		r.Put(r.stamped(0, 45))
		r.want("store 0@45, show 0")
	})
}

func TestImageKeepsACountersOrder(t *testing.T) {
	withImage(t, point.Counter, func(r *imageRig) {
		word := driver.Count{Modulus: 65536}
		r.PutCount(r.stamped(100, -5), word)
		r.PutCount(r.stamped(100, -5), word)
		r.Repeat()
		r.want("100@-5, show 100")
		r.Repeat()
		r.want("show 100")
		r.PutCount(plain(120), word)
		r.PutCount(r.stamped(110, 15), word) // overtaken
		r.PutCount(r.stamped(130, 16), word) // from a slow clock
		r.want("120, 130")

		for _, step := range []struct {
			from, to float64
			count    driver.Count
			want     string
		}{
			{65530, 3, word, "3 from 65536"},
			{60000, 3, word, "3"},
			{60000, 3, driver.Count{Modulus: 65536, Carry: true}, "3 from 65536"},
			{9998, 3, driver.Count{Modulus: 65536, Carry: true}, "3"}, // four decades: 55,538 must not be booked
			{60000, 60001, driver.Count{Modulus: 65536, Carry: true}, "60001"},
			{500, 9000, driver.Count{Modulus: 65536, Adjusted: true}, "9000 from 500"},
		} {
			r.PutCount(plain(step.from), word)
			r.Report()
			r.heard = nil
			r.PutCount(plain(step.to), step.count)
			r.want(step.want)
		}
	})
}
