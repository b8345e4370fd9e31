package fnd_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
	"github.com/lzh-scada/lzh/internal/transport"
)

// level returns a site that reads a device if connect is set, and has a gateway if listen is.
func level(connect, options, listen string) string {
	doc := `
id: "0042"
points:
  - {address: M, kind: measurement, unit: °C, device: below}
  - {address: S, kind: switch, device: below}
  - {address: Z, kind: counter, unit: kWh, device: below}
`
	if connect == "" {
		doc = strings.ReplaceAll(doc, ", device: below", "")
	} else {
		doc += fmt.Sprintf("devices: [{id: below, driver: fnd, connect: %q, poll: 20ms, timeout: 20s, options: {%s}}]\n", connect, options)
	}
	if listen != "" {
		doc += fmt.Sprintf("gateways: [{protocol: fnd, listen: %q, writable: true, options: {timeout: 20s}}]\n", listen)
	}
	return doc
}

func history(s *runnertest.Site, address string) (samples []point.Sample) {
	p, _ := s.Point(address)
	for _, r := range s.Records() {
		values, _ := batch.Decode(nil, r.Values)
		for _, sample := range values {
			if sample.Key == p.Key {
				samples = append(samples, sample.Sample)
			}
		}
	}
	return samples
}

func TestThreeLevels(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ lower, upper, options string }{
		"FND 1.0 on UDP and TCP":           {"udp://127.0.0.1:0", "tcp://127.0.0.1:0", ""},
		"the extensions on serial and UDP": {"serial", "udp://127.0.0.1:0", `object: "0042"`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var connect string
			if c.lower == "serial" {
				cable := peer.NewCable(t)
				c.lower, connect = "serial://"+cable.A+"?baud=115200", "serial://"+cable.B+"?baud=115200"
			}
			building := runnertest.Start(t, level("", "", c.lower))
			if serving := building.Serving(0); connect == "" {
				connect = serving
			}
			building.Set("M", 21.3)
			building.Set("S", 0)
			building.Set("Z", 990)
			district := runnertest.Start(t, level(connect, c.options, c.upper))
			city := runnertest.Start(t, level(district.Serving(0), c.options, ""))
			city.Await("M", 21.3)
			city.Await("S", 0)
			city.Await("Z", 990)

			if command := city.Send("S", 1); command.Result != record.ResultDone {
				t.Fatalf("%+v", command)
			}
			building.Await("S", 1)
			city.Await("S", 1)
			// Two overflows at the same reading, too quick for any poll.
			for _, value := range []float64{3, 4} {
				building.SetSample("Z", point.Sample{Value: value, LastSave: 999, Status: point.Discontinuity})
			}
			building.Set("Z", 7)
			drivertest.Eventually(t, "the counter's history", func() bool {
				return slices.ContainsFunc(history(city, "Z"), func(s point.Sample) bool { return s.Value == 7 })
			})
			resets := slices.DeleteFunc(history(city, "Z"), func(s point.Sample) bool { return s.LastSave != 999 })
			if len(resets) != 2 || len(building.Commands()) != 1 {
				t.Errorf("the city has %v, and the building the commands %v", history(city, "Z"), building.Commands())
			}
			building.SetSample("M", point.Sample{Value: 21.3, Status: point.SensorFault})
			drivertest.Eventually(t, "a fault to come up", func() bool { p, _ := city.Point("M"); return p.Quality() == point.QualityFault })
		})
	}
}

func TestABacklogOfSeveralBlocksKeepsItsTimes(t *testing.T) {
	t.Parallel()
	building := runnertest.Start(t, level("", "", "udp://127.0.0.1:0"))
	connect := building.Serving(0)
	// Two days across the change to summer time.
	var want []point.Sample
	for i := range 1200 {
		at := time.Date(2026, time.March, 28, 0, 0, 0, 0, time.UTC).Add(time.Duration(i) * 144_070 * time.Millisecond)
		want = append(want, point.Sample{Time: point.At(at), Value: float64(i) / 10})
		building.SetSample("M", want[i])
	}
	centre := runnertest.Start(t, level(connect, `object: "0042"`, ""))
	centre.Await("M", 119.9)
	drivertest.Eventually(t, "the backlog", func() bool { return len(history(centre, "M")) >= len(want) })
	if got := history(centre, "M"); !slices.Equal(got, want) {
		t.Errorf("%d values came, from %v to %v", len(got), got[0], got[len(got)-1])
	}
}

func TestAReadingFromWhileTheGatewayWasOffIsInItsBlocks(t *testing.T) {
	t.Parallel()
	serving := level("", "", "udp://127.0.0.1:0")
	building := runnertest.StartIn(t, t.TempDir(), serving)
	building.Serving(0)
	building.Set("Z", 12)
	building.Save(level("", "", ""))
	building.SetSample("Z", point.Sample{Time: point.At(time.Now().Add(time.Second)), Value: 3, LastSave: 20, Status: point.Discontinuity})
	building.Save(serving)
	centre := runnertest.Start(t, level(building.Serving(0), `object: "0042"`, ""))
	drivertest.Eventually(t, "both readings", func() bool { return len(history(centre, "Z")) >= 2 })
	if got := history(centre, "Z"); len(got) != 2 || got[0].Value != 12 || got[1].Value != 3 || got[1].LastSave != 20 {
		t.Errorf("the centre has %v", got)
	}
}

func TestBrowsingAndSendingParameters(t *testing.T) {
	r := start(t, writable)
	centre := runnertest.Start(t, fmt.Sprintf(`
link: {cycle: 1s, windows: [{from: "22:00", to: "06:00"}], sync: "day 2 18:00", buffer_limit: 1}
devices: [{id: n, driver: fnd, connect: %q, timeout: 20s, options: {object: "0042", parameters: true, profile: true}}]
points:
  - {address: ROOM, source: STELL, kind: setpoint, unit: °C, device: n, store: {deadband: 0.2, cycle: 10s, sync: 1h, sync_offset: 15m}}
  - {address: MELD, kind: signal, states: 44, device: n, report: immediate, flicker: {min_period: 90s, max_count: 3}}
`, r.Serving(0)))
	ours := centre.Document()
	drivertest.Eventually(t, "the parameters and the profile", func() bool {
		theirs := r.Document()
		return theirs.Points[3].Parameters().Store == ours.Points[0].Parameters().Store && theirs.Points[0].Parameters().Flicker == ours.Points[1].Parameters().Flicker &&
			theirs.Points[0].Parameters().Report == "immediate" && fmt.Sprint(theirs.Link) == fmt.Sprint(ours.Link)
	})
	if got := r.Document().Points[3].Parameters().Range; len(got) != 2 {
		t.Errorf("the node's own range is %v", got)
	}
	r.Set("STELL", 23)
	drivertest.Eventually(t, "a block that the profile sends", func() bool {
		return slices.ContainsFunc(history(centre, "ROOM"), func(s point.Sample) bool { return s.Value == 23 })
	})

	findings, _ := centre.Try(t.Context(), runner.Trial{Purpose: runner.Browse, Driver: "fnd", Config: ours.DriverConfig(&ours.Devices[0])})
	if len(findings.Points) != 8 || findings.Points[0].States[1] != "WARNUNG" || findings.Points[4].Unit != "kWh" || findings.Points[4].Kind != point.Counter {
		t.Errorf("%+v", findings)
	}
}

func TestTransferPointsPassThrough(t *testing.T) {
	t.Parallel()
	line, data := transport.Address{Network: transport.UDP, Name: "127.0.0.1:0"}, bytes.Repeat([]byte("opaque"), 100)
	ready, links := make(chan string, 1), make(chan *fnd.Link, 1)
	drivertest.Go(t, func(ctx context.Context) {
		_ = fnd.Server{Line: line, IZ: 1, Ready: func(address string) { ready <- address }, Handle: func(l *fnd.Link, c fnd.Telegram, answer func(*fnd.Telegram)) {
			reply := c.Refuse(fnd.UnderLock)
			if c.Address == "OPEN" {
				reply = c.Answer()
				reply.Data = bytes.ToUpper(c.Data)
				links <- l
			}
			answer(&reply)
		}}.Serve(ctx)
	})
	middle := runnertest.Start(t, strings.Replace(level(<-ready, "", line.String()), "options: {timeout: 20s}", "options: {timeout: 20s, transfer: below}", 1))
	drivertest.Eventually(t, "the device", func() bool { return middle.Devices()[0].State == "present" })
	line.Name = strings.TrimPrefix(middle.Serving(0), "udp://")
	conn, err := fnd.Dial(t.Context(), line, 0)
	if err != nil {
		t.Fatal(err)
	}
	heard := make(chan []byte, 1)
	centre := &fnd.Link{Takes: fnd.Message, Send: conn.Send, Discard: func(error) {}, Handle: func(m fnd.Telegram, answer func(*fnd.Telegram)) {
		if answer(new(m.Answer())); m.Type == fnd.Transfer {
			heard <- m.Data
		}
	}}
	drivertest.Go(t, func(ctx context.Context) {
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		_ = conn.Read(centre.Receive, centre.Discard)
	})
	patience, transfer := fnd.Patience{Timeout: drivertest.Patience}, fnd.Telegram{LZ: 1, IZ: 1, Address: "OPEN", Function: fnd.Modify, Table: fnd.Values, Data: data}
	if answer, err := centre.Ask(t.Context(), transfer, patience); err != nil || !bytes.Equal(answer.Data, bytes.ToUpper(data)) {
		t.Fatalf("%q, %v", answer.Data, err)
	}
	transfer.Address = "SHUT"
	if _, err := centre.Ask(t.Context(), transfer, patience); !errors.Is(err, fnd.UnderLock) {
		t.Errorf("a refusal comes up as %v", err)
	}
	transfer.Role = fnd.Message
	if _, err := (<-links).Ask(t.Context(), transfer, patience); err != nil || !bytes.Equal(<-heard, data) {
		t.Errorf("a message gets %v", err)
	}
}
