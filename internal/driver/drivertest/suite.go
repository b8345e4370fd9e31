// Package drivertest has the tests that every driver must pass, and tools for a driver's own.
package drivertest

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/transport"
)

// Device is a simulated device on loopback. The values that the suite uses are whole numbers from 1 to 100.
type Device struct {
	// LateAnswers is for how many further timeouts an answer still counts, where the protocol does not number them.
	LateAnswers int
	Socket      transport.Socket
	// Config returns the settings for reaching the device at another socket. Point 0 is a measurement, and
	// point 1, if the protocol can write, a setpoint. The suite sets Poll and Timeout.
	Config func(transport.Socket) driver.Config
	// Set changes point 0.
	Set func(float64)
	// Restart makes the device forget its sessions and subscriptions. It may be nil if it has none but
	// its connections, which the suite cuts.
	Restart func()
	// Written returns each value that was written to point 1. It is nil if the protocol cannot write.
	Written func() []float64
	// Refuse makes the device answer no to writes from now on. It is nil if the protocol cannot.
	Refuse func()
}

// quick is a timeout that a test can afford to wait for. A busy machine may miss it, so no test that uses it
// may count on a device staying present.
const quick = 200 * time.Millisecond

// bench is a device behind a relay.
type bench struct {
	*testing.T
	Device
	protocol driver.Protocol
	relay    *Relay
}

// Suite tests a protocol's driver against devices that start makes.
func Suite(t *testing.T, protocol driver.Protocol, start func(*testing.T) Device) {
	t.Helper()
	for name, test := range map[string]func(bench){
		"form": bench.form, "values": bench.values, "dead": bench.dead, "slow": bench.slow, "garbage": bench.garbage,
		"restart": bench.restart, "write": bench.write, "lost confirmation": bench.lostConfirmation,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			device := start(t)
			device.Set(1)
			test(bench{t, device, protocol, NewRelay(t, device.Socket)})
		})
	}
}

// run starts the driver. When the test ends it must stop, and leave no goroutine.
func (b bench) run(timeout time.Duration) (r *Running) {
	config := b.Config(b.relay.Socket)
	config.Poll, config.Timeout = 20*time.Millisecond, timeout
	withoutLeaks(b, func() { r = Start(b, b.protocol.New, config, driver.Env{}) })
	return r
}

// form holds what the protocol tells people against what its driver takes.
func (b bench) form() {
	form := b.protocol.Device
	config := b.Config(b.Socket)
	config.Connect, config.Points = form.Address, []driver.Point{{Address: "TEST0", Kind: point.Measurement, Source: form.Source}}
	config.Poll, config.Timeout = time.Second, time.Second
	d, err := b.protocol.New(config)
	if err != nil {
		b.Fatalf("the form's examples are refused: %v", err)
	}
	_, browses := d.(driver.Browser)
	if _, scans := d.(driver.Scanner); browses != b.protocol.Browses || scans != b.protocol.Scans {
		b.Errorf("the driver browses: %t, and scans: %t; the protocol says otherwise", browses, scans)
	}
	var names []string
	for _, option := range form.Options {
		names = append(names, option.Name)
	}
	config.Options = driver.Options{"unheard_of": "1"}
	_, err = b.protocol.New(config)
	mistakes, _ := errors.AsType[driver.Mistakes](err)
	i := slices.IndexFunc(mistakes, func(m driver.Mistake) bool { return m.Field == "options.unheard_of" })
	if i < 0 {
		b.Fatalf("an unknown option gets %v", err)
	}
	taken := strings.Fields(strings.ReplaceAll(strings.TrimPrefix(mistakes[i].Fix, "use one of"), ",", ""))
	slices.Sort(names)
	if slices.Sort(taken); !slices.Equal(names, taken) {
		b.Errorf("the form has the options %v, and the driver takes %v", names, taken)
	}
}

func (b bench) values() {
	r := b.run(Patience)
	r.AwaitValues(1)
	b.Set(2)
	r.AwaitValues(2)
	r.Stop()
	frames, counts := r.Trace.Watch(0), r.Trace.Counts()
	if len(frames) < 2 || counts.Sent == 0 || counts.Received == 0 || counts.Replies == 0 {
		b.Errorf("traced %d frames, and counted %+v", len(frames), counts)
	}
	for _, frame := range frames {
		for n := range len(frame.Bytes) {
			if b.protocol.Describe(frame.Bytes[:n+1:n+1], frame.Sent) == "" {
				b.Errorf("no words for % X", frame.Bytes[:n+1])
			}
		}
	}
}

func (b bench) dead() {
	b.relay.Set(Dead)
	r := b.run(quick)
	b.Log(r.AwaitLoss())
	if b.Written != nil {
		if err := r.Write(1, 5); !errors.Is(err, driver.ErrAway) {
			b.Errorf("a write to a dead device gets %v", err)
		}
	}
	b.relay.Set(nil)
	r.AwaitValues(1)
	b.relay.Set(Dead)
	b.Log(r.AwaitLoss())
	b.Set(2)
	b.relay.Set(nil)
	r.AwaitValues(2)
	if b.Written != nil && len(b.Written()) > 0 {
		b.Errorf("a refused command has reached the device: %v", b.Written())
	}
}

func (b bench) slow()    { b.disturb(Slow(time.Duration(2+b.LateAnswers) * quick)) }
func (b bench) garbage() { b.disturb(Garbage()) }

// disturb tampers with the line until the device is lost. No value may be made up or go back in time.
func (b bench) disturb(tamper Tamper) {
	r := b.run(quick)
	r.AwaitValues(1)
	b.relay.Set(tamper)
	b.Set(2)
	b.Log(r.AwaitLoss())
	b.Set(3)
	b.relay.Set(nil)
	r.AwaitValues(3)
	last := 1.0
	for _, reading := range r.Readings(0) {
		if reading.Good() {
			if !slices.Contains([]float64{1, 2, 3}, reading.Value) || reading.Value < last {
				b.Fatalf("%v follows %v", reading.Value, last)
			}
			last = reading.Value
		}
	}
	if counts := r.Trace.Counts(); counts.Timeouts+counts.Errors+counts.Discarded == 0 {
		b.Errorf("nothing was counted: %+v", counts)
	}
}

func (b bench) restart() {
	r := b.run(quick)
	for value := 1.0; value < 3; value++ {
		r.AwaitValues(value)
		if b.Restart != nil {
			b.Restart()
		}
		if b.Socket.Network == transport.TCP {
			b.relay.Cut()
		}
		b.Set(value + 1)
	}
	r.AwaitValues(3)
}

func (b bench) write() {
	if b.Written == nil {
		b.Skip("the protocol cannot write")
	}
	r := b.run(Patience)
	r.AwaitValues(1)
	if err := r.Write(1, 42); err != nil {
		b.Fatal(err)
	}
	r.Await(1, "42", func(got driver.Reading) bool { return got.Value == 42 })
	if b.Refuse != nil {
		b.Refuse()
		if err := r.Write(1, 43); !errors.Is(err, driver.ErrRejected) {
			b.Errorf("a refused write gets %v", err)
		}
	}
	if got := b.Written(); !slices.Equal(got, []float64{42}) {
		b.Errorf("the device took %v", got)
	}
}

// lostConfirmation checks that a command whose answer is lost is neither called done nor carried out twice.
func (b bench) lostConfirmation() {
	if b.Written == nil {
		b.Skip("the protocol cannot write")
	}
	r := b.run(quick)
	r.AwaitValues(1)
	b.relay.Set(Deaf)
	err := r.Write(1, 42)
	b.relay.Set(nil)
	b.Set(2)
	r.AwaitValues(2)
	most := 1
	if errors.Is(err, driver.ErrAway) {
		most = 0
	} else if !errors.Is(err, driver.ErrUnconfirmed) {
		b.Errorf("the write gets %v", err)
	}
	if got := b.Written(); len(got) > most {
		b.Errorf("the write gets %v, and the device took %v", err, got)
	}
}
