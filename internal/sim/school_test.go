package sim

import (
	"errors"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/plantcheck"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

func (s *School) device(id string) *device {
	return s.devices[slices.IndexFunc(s.devices, func(d *device) bool { return d.id == id })]
}

func newSchool() *School {
	now := date(time.January, 20, 9)
	return NewSchool(1, now.Add(-day), now)
}

func TestRegistersContinueTheHistory(t *testing.T) {
	s := newSchool()
	history := byAddress(s.History())
	for _, d := range s.devices {
		for _, c := range d.channels {
			cells := make([]uint16, c.source.Size())
			if err := d.ReadCells(1, c.source.Table, c.source.Address, cells); err != nil {
				t.Fatal(err)
			}
			raw, err := c.source.Decode(cells)
			last := history[c.Address][len(history[c.Address])-1]
			if got := point.NewScale(c.Scale).Apply(raw); err != nil || got != last.Value {
				t.Errorf("%s shows %v, %v; its history ends with %v", c.Address, got, err, last.Value)
			}
		}
	}
}

func TestTheRunningSchoolServesItsDocument(t *testing.T) {
	s := newSchool()
	if s.Run(t.Context()) == nil {
		t.Error("it ran without listening")
	}
	if err := s.Listen(); err != nil {
		t.Fatal(err)
	}
	done := make(chan error)
	go func() { done <- s.RunFrom(t.Context(), 9*time.Minute) }() // five minutes before anything stops
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	doc, err := site.Read(s.Document(), "0042", drivers.All())
	if err != nil || !doc.Simulated {
		t.Fatalf("the document is refused or not marked as simulated: %v", err)
	}
	mbpoll := func(id, options string, write ...string) (string, error) {
		i := slices.IndexFunc(doc.Devices, func(d site.Device) bool { return d.ID == id })
		host, port, _ := net.SplitHostPort(strings.TrimPrefix(doc.Devices[i].Connect, "tcp://"))
		values, err := peer.Mbpoll(t, slices.Concat(strings.Fields(options), []string{"-p", port, host}, write)...)
		return strings.Join(values, " "), err
	}

	for _, c := range []struct {
		device, write, value, read, want string
	}{
		{"heizung", "-t 4 -r 3", "235", "-t 4 -r 3 -c 3", "235 170 600"},
		{"lueftung", "-t 4:float -B -r 2", "21.5", "-t 4:float -B -r 2", "21.5"},
		{"licht", "-t 0 -r 0", "1", "-t 1 -r 1", "1"},
	} {
		_, writeErr := mbpoll(c.device, c.write, c.value)
		if got, err := mbpoll(c.device, c.read); writeErr != nil || got != c.want {
			t.Errorf("%+v: got %q, %v", c, got, errors.Join(writeErr, err))
		}
	}
	if got, err := mbpoll("lueftung", "-t 3 -r 0"); got != "14" {
		t.Errorf("the status is %q, %v; want both fans running (12) and the filter's alarm (2)", got, err)
	}
	first, _ := mbpoll("zaehler", "-t 3:float -r 10")
	for limit := time.Now().Add(10 * time.Second); ; {
		next, err := mbpoll("zaehler", "-t 3:float -r 10")
		if err != nil || time.Now().After(limit) {
			t.Fatalf("the power stays at %s kW: %v", first, err)
		}
		if next != first {
			break
		}
	}
}

func TestDevicesRefuseWhatTheyCannotTake(t *testing.T) {
	s := newSchool()
	before := s.plant
	for _, c := range []struct {
		address uint16
		cells   []uint16
		want    error
	}{
		{0, []uint16{4}, modbus.IllegalValue},
		{3, []uint16{220, 221}, modbus.IllegalValue},
		{5, []uint16{650, 0}, modbus.IllegalAddress},
		{40, []uint16{0}, modbus.IllegalAddress},
	} {
		if err := s.device("heizung").WriteCells(1, modbus.HoldingRegisters, c.address, c.cells); !errors.Is(err, c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	if err := s.device("lueftung").WriteCells(1, modbus.HoldingRegisters, 2, []uint16{0x41AA}); !errors.Is(err, modbus.IllegalAddress) {
		t.Errorf("half a float: %v", err)
	}
	if s.plant != before {
		t.Error("a refused write changed the plant")
	}
}

func TestLiveFaultsShowOnTheWireAndPass(t *testing.T) {
	s, cells := newSchool(), make([]uint16, 2)
	for running, want := range map[time.Duration]error{
		3 * time.Minute: number.ErrNaN, 8 * time.Minute: modbus.ErrSilent, 9 * time.Minute: nil, 68 * time.Minute: modbus.ErrSilent,
	} {
		s.plant.runTo(s.plant.time.Add(liveStep), liveFaults(running))
		lightErr := s.device("licht").ReadCells(1, modbus.InputRegisters, 0, cells)
		airErr := s.device("lueftung").ReadCells(1, modbus.InputRegisters, 16, cells)
		_, sensorErr := modbus.Source{Type: number.Float32}.Decode(cells)
		if err := errors.Join(lightErr, airErr, sensorErr); !errors.Is(err, want) {
			t.Errorf("after %s: %v, want %v", running, err, want)
		}
	}
}

func documentOf(t *testing.T, s *School) *site.Document {
	t.Helper()
	for _, d := range s.devices {
		d.listener = must(net.Listen("tcp", "127.0.0.1:0"))
		defer d.listener.Close()
	}
	doc, err := site.Read(s.Document(), "0042", drivers.All())
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestTheHuntingValveIsFoundInEverySeason(t *testing.T) {
	checks := documentOf(t, newSchool()).Plants[1].Checks
	check := checks[slices.IndexFunc(checks, func(c plantcheck.Config) bool { return c.Kind == record.ConditionHuntingValve })]
	for _, start := range []time.Time{date(time.January, 20, 9), date(time.April, 19, 3), date(time.July, 14, 14), date(time.August, 15, 23)} {
		for _, shown := range []bool{true, false} {
			p, observe, found := settled(start), check.Start(plantcheck.Env{Kind: point.Measurement}), false
			for running := time.Second; running < 5*time.Minute; running += time.Second {
				f := liveFaults(running)
				if !shown {
					f &^= huntingValve
				}
				p.step(start.Add(running), f)
				found = observe(point.At(p.time), []float64{p.sensors()[check.Point]()}).State == plantcheck.Found || found
			}
			if found != shown {
				t.Errorf("from %s, with the fault %v: found %v", start, shown, found)
			}
		}
	}
}

func TestTheCalendarLiesAheadOfTheStart(t *testing.T) {
	for start, want := range map[time.Time][2]string{
		date(time.January, 23, 23): {"2026-01-24T09:00", "2026-01-01"}, // a Friday
		date(time.March, 28, 0):    {"2026-04-04T09:00", "2026-03-30"}, // a Saturday
		date(time.December, 27, 0): {"2027-01-02T09:00", "2026-12-24"}, // a Sunday
	} {
		entries := documentOf(t, NewSchool(1, start, start)).Calendar
		if got := [2]string{entries[0].From, entries[1].From}; got != want {
			t.Errorf("from %s the booking and the first vacation begin at %v, want %v", start, got, want)
		}
	}
}
