// Package mqtt is the gateway that publishes a site's values and alarms to an MQTT broker.
package mqtt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/mqtt"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/wake"
)

// Form describes a gateway's settings.
var Form = driver.Form{
	Address: "mqtt://192.0.2.10:1883", Source: "school/boiler/flow",
	Options: []driver.Option{{Name: "prefix", Default: "lzh/SITE", Help: "What the topics start with"}},
}

const (
	timeout   = 10 * time.Second
	keepAlive = 15 * time.Second
	retry     = time.Second
	// breather is the least time between two rounds of publishing, which lets changes gather.
	breather = 50 * time.Millisecond
	// maxAlarms is how many transitions wait for a broker that is away. Beyond that the oldest are dropped.
	maxAlarms   = 10_000
	maxCommands = 100
)

var escaper = strings.NewReplacer("%", "%25", "/", "%2F", "+", "%2B", "#", "%23")

type gateway struct {
	driver.GatewayConfig
	broker  mqtt.Broker
	zone    *time.Location
	prefix  string
	topics  []string       // by the point's index
	setters map[string]int // the points by the topics of their commands
	offered map[string]bool
}

// New checks a gateway's configuration. It is a driver.GatewayFactory.
func New(config driver.GatewayConfig) (driver.Gateway, error) {
	options := config.Options.Reader()
	g := &gateway{
		GatewayConfig: config, zone: config.Timezone.Load(), prefix: strings.TrimRight(options.Text("prefix", "lzh/"+config.Site), "/"),
		setters: map[string]int{}, offered: map[string]bool{},
	}
	mistakes := options.Mistakes()
	var err error
	g.broker, err = mqtt.ParseBroker(config.Listen)
	mistakes.AddAddress("listen", err)
	if err := mqtt.CheckTopic(g.prefix); err != nil {
		return nil, append(mistakes, driver.Mistake{Point: driver.OnDevice, Field: "options.prefix", Message: err.Error(), Fix: "write it like lzh/0042"})
	}
	if config.Peers != nil {
		mistakes.Add(driver.OnDevice, "peers", "the gateway calls the broker, and cannot tell who publishes there", "limit that in the broker")
	}
	taken := map[string]bool{g.prefix + "/status": true, g.prefix + "/alarms": true}
	for i, p := range config.Points {
		topic := cmp.Or(p.Place, g.prefix+"/points/"+escaper.Replace(p.Address))
		if err := mqtt.CheckTopic(topic); err != nil {
			mistakes.Add(i, "", err.Error(), "name one topic")
		} else if taken[topic] || taken[topic+"/set"] {
			mistakes.Add(i, "", fmt.Sprintf("the topic %q is taken", topic), "give each point its own")
		}
		g.topics, taken[topic], taken[topic+"/set"], g.offered[p.Address] = append(g.topics, topic), true, true, true
		if config.Writable && p.Kind.TakesCommands() {
			g.setters[topic+"/set"] = i
		}
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return g, nil
}

// publisher is the state of one Run.
type publisher struct {
	*gateway
	host     driver.Host
	recorder *trace.Recorder
	changed  chan struct{}

	mu     sync.Mutex
	alarms []record.Alarm // that wait
}

// Run implements driver.Gateway.
func (g *gateway) Run(ctx context.Context, _ driver.Env, host driver.Host) error {
	p := &publisher{gateway: g, host: host, recorder: trace.From(ctx), changed: make(chan struct{}, 1)}
	defer host.Watch(p.changed)()
	defer host.Follow(p.follow)()
	for {
		if err := p.serve(ctx); ctx.Err() == nil {
			host.Down(err)
		}
		if !wake.Sleep(ctx, retry) {
			return nil
		}
	}
}

func (p *publisher) follow(news driver.News) {
	for _, alarm := range news.Alarms {
		if alarm.Point == "" || p.offered[alarm.Point] {
			p.keep(func(waiting []record.Alarm) []record.Alarm { return append(waiting, alarm) })
			select {
			case p.changed <- struct{}{}:
			default:
			}
		}
	}
}

func (p *publisher) keep(change func(waiting []record.Alarm) []record.Alarm) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.alarms = change(p.alarms); len(p.alarms) > maxAlarms {
		p.alarms = p.alarms[len(p.alarms)-maxAlarms:]
		p.recorder.Discarded(errors.New("too many alarms wait for the broker"))
	}
}

// serve publishes over one connection, and returns why that has ended.
func (p *publisher) serve(ctx context.Context) error {
	status := func(text string) *mqtt.Message {
		return &mqtt.Message{Topic: p.prefix + "/status", Payload: []byte(text), Retained: true}
	}
	commands := make(chan mqtt.Message, maxCommands)
	conn, err := mqtt.Connect(ctx, mqtt.Settings{Broker: p.broker, Timeout: timeout, KeepAlive: keepAlive, Will: status("offline"), Receive: func(m mqtt.Message) {
		select {
		case commands <- m:
		default:
			p.recorder.Discarded(errors.New("commands come faster than they are carried out"))
		}
	}})
	if err != nil {
		return err
	}
	var worker sync.WaitGroup
	defer worker.Wait()
	defer conn.Close()
	worker.Go(func() { p.obey(conn, commands) })
	if refused, err := conn.Subscribe(slices.Sorted(maps.Keys(p.setters))); err != nil || refused != nil {
		return cmp.Or(err, fmt.Errorf("the broker refuses the topics %q", refused))
	}
	version, err := p.publish(conn, 0)
	if err != nil {
		return err
	}
	err = conn.Publish(*status("online")) // only now, since until now the broker had old values
	for p.host.Ready(p.broker.String()); err == nil && wake.Sleep(conn.Context(), breather); {
		select {
		case <-p.changed:
			version, err = p.publish(conn, version)
		case <-conn.Context().Done():
		}
	}
	return context.Cause(conn.Context())
}

// publish sends the alarms that wait, and the values that have changed since a version.
func (p *publisher) publish(conn *mqtt.Conn, since uint64) (version uint64, err error) {
	var alarms []record.Alarm
	p.keep(func(waiting []record.Alarm) []record.Alarm { alarms = waiting; return nil })
	for i, alarm := range alarms {
		if err := conn.Publish(p.alarmMessage(alarm)); err != nil {
			p.keep(func(waiting []record.Alarm) []record.Alarm { return slices.Concat(alarms[i:], waiting) })
			return 0, err
		}
	}
	values, version := p.host.Values(since)
	messages := make([]mqtt.Message, len(values))
	for i, v := range values {
		messages[i] = p.valueMessage(v)
	}
	return version, conn.Publish(messages...)
}

// obey carries out commands in order, until the connection ends.
func (p *publisher) obey(conn *mqtt.Conn, commands <-chan mqtt.Message) {
	for {
		select {
		case <-conn.Context().Done():
			return
		case m := <-commands:
			index, known := p.setters[m.Topic]
			if !known || m.Retained || len(m.Payload) == 0 { // a retained one would run again with each connection
				p.recorder.Discarded(errors.New("a command is retained, empty or for no point"))
				continue
			}
			command := driver.Command{Index: index, Value: commanded(m.Payload, p.Points[index].States), Priority: driver.OperatorPriority}
			if result, err := p.host.Command(conn.Context(), command); err == nil {
				_ = conn.Publish(resultMessage(m.Topic, result)) // a failure ends the connection
			}
		}
	}
}
