// Package mqtt is the driver for values that come through an MQTT broker.
package mqtt

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/mqtt"
)

// Form describes a device's settings.
var Form = driver.Form{
	Address: "mqtt://192.0.2.10:1883", Source: "room/12#temperature",
	Options: []driver.Option{{Name: "states", Default: asIndex, Choices: styles, Help: "How a command writes a switch's state"}},
}

var styles = []string{asIndex, asText, asBoolean, asOnOff}

const maxKeepAlive = 15 * time.Second

// device is the driver of one broker's points.
type device struct {
	settings mqtt.Settings
	style    string
	points   []driver.Point
	sources  []place
	byTopic  map[string][]int
	targets  map[int]place

	conn atomic.Pointer[mqtt.Conn] // nil unless it is subscribed
}

// New checks a device's configuration. It is a driver.Factory, and its driver is a driver.Writer.
func New(config driver.Config) (driver.Driver, error) {
	options := config.Options.Reader()
	d := &device{style: options.Choice("states", styles...), points: config.Points, byTopic: map[string][]int{}, targets: map[int]place{}}
	mistakes := options.Mistakes()
	broker, err := mqtt.ParseBroker(config.Connect)
	mistakes.AddAddress("connect", err)
	d.settings = mqtt.Settings{Broker: broker, Timeout: config.Timeout, KeepAlive: min(max(config.Poll, time.Second), maxKeepAlive)}

	for i, p := range config.Points {
		source, err := parsePlace(p.Source)
		if err != nil {
			mistakes.Add(i, "source", err.Error(), placeForms)
		}
		d.sources, d.byTopic[source.topic] = append(d.sources, source), append(d.byTopic[source.topic], i)
		switch target, err := parsePlace(p.Target); {
		case !p.Kind.TakesCommands() && p.Target != "":
			mistakes.Add(i, "target", fmt.Sprintf("a %s takes no commands", p.Kind), "remove the target, or make the point a switch or a setpoint")
		case !p.Kind.TakesCommands():
		case p.Target == "" || target.topic == source.topic:
			mistakes.Add(i, "target", "commands need a topic of their own, or each would come back as the device's answer", "add a target such as "+source.topic+"/set")
		case err != nil:
			mistakes.Add(i, "target", err.Error(), placeForms)
		default:
			d.targets[i] = target
		}
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return d, nil
}

// Run implements driver.Driver.
func (d *device) Run(ctx context.Context, env driver.Env, sink driver.Sink) {
	presence := &driver.Presence{Sink: sink, Log: env.Log}
	for {
		if err := d.listen(ctx, presence); ctx.Err() == nil {
			presence.Lose(err)
		}
		if !presence.BackOff(ctx) {
			return
		}
	}
}

// listen reports the messages of one connection, and returns why that has ended.
func (d *device) listen(ctx context.Context, presence *driver.Presence) error {
	var mu sync.Mutex // messages come on the client's goroutine, even after the end
	open := true
	report := func(readings []driver.Reading) {
		mu.Lock()
		defer mu.Unlock()
		if open {
			presence.Report(readings)
		}
	}
	defer func() {
		mu.Lock()
		defer mu.Unlock()
		open = false
	}()

	settings := d.settings
	settings.Receive = func(m mqtt.Message) { report(d.readings(m)) }
	conn, err := mqtt.Connect(ctx, settings)
	if err != nil {
		return err
	}
	defer conn.Close()
	d.conn.Store(conn)
	defer d.conn.Store(nil)
	refused, err := conn.Subscribe(slices.Sorted(maps.Keys(d.byTopic)))
	if err != nil {
		return err
	}
	var faults []driver.Reading
	for _, topic := range refused {
		for _, index := range d.byTopic[topic] {
			faults = append(faults, fault(index, errors.New("the broker refuses the topic")))
		}
	}
	report(faults)
	<-conn.Context().Done()
	return context.Cause(conn.Context())
}

func (d *device) readings(m mqtt.Message) (readings []driver.Reading) {
	if len(m.Payload) == 0 { // it only deletes a retained one
		return nil
	}
	for _, index := range d.byTopic[m.Topic] {
		r := driver.Reading{Index: index}
		part, err := d.sources[index].pick(m.Payload)
		if err == nil {
			r.Value, err = valueOf(part, d.points[index].States)
		}
		switch {
		case errors.Is(err, errAbsent), err != nil && m.Retained:
			continue
		case err != nil:
			r = fault(index, err)
		case m.Retained: // it may be years old
			r.Status = point.Stale
		}
		readings = append(readings, r)
	}
	return readings
}

func fault(index int, reason error) driver.Reading {
	return driver.Reading{Index: index, Sample: point.Sample{Value: point.NoValue(), Status: point.SensorFault}, Reason: reason.Error()}
}

// Fit implements driver.Writer.
func (d *device) Fit(index int, raw float64) (float64, error) {
	if _, ok := d.targets[index]; !ok {
		return 0, errors.New("the point takes no commands")
	}
	if states := d.points[index].States; states != nil && !(raw >= 0 && raw < float64(len(states))) {
		return 0, fmt.Errorf("%g is no state", raw)
	}
	return raw, nil
}

// Write implements driver.Writer. All that MQTT confirms is that the broker has the message.
func (d *device) Write(_ context.Context, index int, raw float64) error {
	if _, err := d.Fit(index, raw); err != nil {
		return fmt.Errorf("%w: %w", driver.ErrRejected, err)
	}
	conn, target := d.conn.Load(), d.targets[index]
	if conn == nil || conn.Context().Err() != nil {
		return driver.ErrAway
	}
	if err := conn.Publish(mqtt.Message{Topic: target.topic, Payload: target.payloadOf(raw, d.points[index].States, d.style)}); err != nil {
		return fmt.Errorf("%w: %w", driver.ErrUnconfirmed, err)
	}
	return nil
}
