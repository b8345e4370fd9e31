package novanet_test

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	novadriver "github.com/lzh-scada/lzh/internal/driver/novanet"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/novanet"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/sim/novasim"
	"github.com/lzh-scada/lzh/internal/transport"
)

func cell(mfa, word uint8) novanet.Cell { return novanet.Cell{MFA: mfa, Word: word} }

func float(x float64) uint32 { return uint32(number.NovaFloat.Encode(x)) }

func config(connect string, sources ...string) driver.Config {
	c := driver.Config{Connect: connect, Poll: time.Hour, Timeout: drivertest.Patience}
	for _, source := range sources {
		c.Points = append(c.Points, driver.Point{Kind: point.Measurement, Source: source})
	}
	return c
}

func TestSuite(t *testing.T) {
	t.Parallel()
	protocol := driver.Protocol{New: novadriver.New, Device: novadriver.Form, Describe: novanet.Describe, Browses: true}
	drivertest.Telecontrol(t, protocol, 30, func() (drivertest.Simulator, drivertest.Device) {
		var mu sync.Mutex
		var written []float64
		router := novasim.New()
		router.OnWrite = func(_ uint16, _ novanet.Cell, word uint32) {
			mu.Lock()
			defer mu.Unlock()
			value, _ := number.NovaFloat.Decode(uint64(word))
			written = append(written, value)
		}
		return router, drivertest.Device{
			Config: func(s transport.Socket) driver.Config {
				c := config(s.String(), "mfa:1:15", "mfa:2:output") // word 15 has no history, which the suite would take for values out of order
				c.Points[1].Kind = point.Setpoint
				return c
			},
			Set:     func(value float64) { router.Set(0, cell(1, 15), float(value)) },
			Written: func() []float64 { mu.Lock(); defer mu.Unlock(); return slices.Clone(written) },
		}
	})
}

func TestTwoStationsTellOfChangesAlsoAfterTheCleanUp(t *testing.T) {
	t.Parallel()
	router, env := novasim.New(), driver.Env{Lines: &transport.Lines{}}
	connect := drivertest.Serve(t, router, drivertest.Loopback)
	var running []*drivertest.Running
	for station := range uint16(2) {
		router.Set(station, cell(5, novanet.Measurement), 0xC8A3EDDF)
		router.Set(station, cell(5, novanet.Feedback), 0x04000000)
		c := config(connect, "mfa:5:measurement", "mfa:5:feedback.2", "mfa:5:high")
		c.Options = driver.Options{"station": fmt.Sprint(station)}
		running = append(running, drivertest.Start(t, novadriver.New, c, env))
	}
	for station, r := range running {
		r.AwaitValues(21.122787, 1, math.NaN())
		for _, value := range []float64{-7.5, 21.3} {
			drivertest.Eventually(t, "the subscription", func() bool { return router.Get(uint16(station), cell(5, novanet.Subscription)) != 0 })
			router.Set(uint16(station), cell(5, novanet.Measurement), float(value))
			r.AwaitValues(value)
			router.CleanUp(uint16(station))
		}
	}
}

func TestABriefSignalDuringARenewalIsKept(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	r := drivertest.Start(t, novadriver.New, config("tcp://"+listener.Addr().String(), "mfa:5:feedback.0"), driver.Env{})
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	send := func(kind, tag uint8, data ...uint32) {
		_, _ = conn.Write(novanet.Telegram{To: novanet.FirstPC, Type: kind, Tag: tag, Data: data}.Encode())
	}
	for subscriptions := 0; subscriptions < 2; {
		frame := make([]byte, 2, 1024)
		_, _ = io.ReadFull(conn, frame)
		frame = frame[:4+4*int(frame[1])]
		_, _ = io.ReadFull(conn, frame[2:])
		switch asked, _, err := novanet.Decode(frame); {
		case err != nil:
			t.Fatal(err)
		case asked.Type == novanet.Collect:
			send(novanet.CollectAnswer, asked.Tag, 0)
		case subscriptions == 0:
			send(novanet.Acknowledgement, asked.Tag)
			send(novanet.Drop, 0, cell(5, novanet.Subscription).Code(), 0) // the clean-up
			subscriptions++
		default:
			send(novanet.Drop, 0, cell(5, novanet.Feedback).Code(), 1<<24)
			send(novanet.Acknowledgement, asked.Tag)
			send(novanet.CollectAnswer, asked.Tag+1, 0) // the poll that follows finds it gone
			subscriptions++
		}
	}
	drivertest.Eventually(t, "the signal", func() bool {
		return slices.ContainsFunc(r.Readings(0), func(got driver.Reading) bool { return got.Value == 1 })
	})
}

func TestHistoryFillsAGap(t *testing.T) {
	t.Parallel()
	router, env := novasim.New(), driver.Env{Dir: t.TempDir()}
	if err := driver.NewFile[time.Time](env, "novanet-.json").Save(time.Now().Add(-time.Hour)); err != nil {
		t.Fatal(err)
	}
	for n := range 40 {
		router.Set(0, cell(200, novanet.Count), float(float64(n)))
	}
	router.Set(0, cell(200, novanet.Freeze), float(12))
	r := drivertest.Start(t, novadriver.New, config(drivertest.Serve(t, router, drivertest.Loopback), "mfa:200:counter", "mfa:200:freeze"), env)
	stored := func(index int) []driver.Reading {
		return slices.DeleteFunc(r.Readings(index), func(got driver.Reading) bool { return got.Use != driver.StoreOnly || got.Time == 0 })
	}
	drivertest.Eventually(t, "both pages of history", func() bool { return len(stored(0)) == 40 })
	if r.Await(1, "the freeze", func(got driver.Reading) bool { return got.Value == 12 }); stored(0)[35].Value != 35 {
		t.Errorf("%+v", stored(0))
	}
}

func TestDiscovery(t *testing.T) {
	t.Parallel()
	router := novasim.New()
	text := func(mfa, word uint8, latin1 string) {
		for four := range slices.Chunk([]byte(latin1), 4) {
			router.Set(0, cell(mfa, word), binary.BigEndian.Uint32(append(four, 0, 0, 0)))
			word++
		}
	}
	router.Set(0, cell(3, novanet.Card), 0x30)
	router.Set(0, cell(70, novanet.Card), 0x510000)
	text(3, novanet.AddressText, "L\xfcfter")
	text(3, novanet.StateTexts, "Aus             Ein")
	text(70, novanet.HouseAddress, "RLT01.TZU")
	text(70, novanet.Unit, "\xb0C")
	for n, words := range [][]uint32{
		{14<<22 | 24<<17 | 6<<12 | 30<<6, 2<<28 | 3, 1 << 24}, // Monday to Friday at 06:30
		{12<<22 | 24<<17 | 24<<12 | 62<<6, 2<<28 | 3, 0},      // on 24 December, every quarter of an hour
		{31<<26 | 14<<22, 2<<28 | 3, 0},
	} {
		for i, c := range novanet.TimeCommandCells(n * 100) {
			router.Set(0, c, words[i])
		}
	}
	d, _ := novadriver.New(config(drivertest.Serve(t, router, drivertest.Loopback)))
	found, err := d.(driver.Browser).Browse(t.Context(), drivertest.Complete(driver.Env{}))
	if err != nil || len(found) != 3 {
		t.Fatalf("%+v, %v", found, err)
	}
	fan, sensor := found[0], found[1]
	got := fmt.Sprintln(fan.Kind, fan.Text, fan.States, fan.Target, fan.Steps, sensor.Name, sensor.Unit, sensor.Source, found[2].Skipped)
	if want := "switch Lüfter [Aus Ein] mfa:3:command [{30 6 * * * [mon tue wed thu fri] [s1 s2 s3 s4 s5 s6 s7 s8] 1} {*/15 * 24 12 * [] [] 0}] " +
		"RLT01.TZU °C mfa:70:measurement it is for the year 2027 alone\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func FuzzSource(f *testing.F) {
	for _, seed := range []string{"mfa:255:feedback.7", "mfa:60:1:uint32", "mfa:1:counter_high", "mfa:256:low"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := novadriver.New(config("tcp://127.0.0.1:1", text)); err != nil && err.(driver.Mistakes)[0].Field != "source" { //nolint:errorlint // a factory's error is never wrapped
			t.Error(err)
		}
	})
}
