package runner

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/trace"
)

// gatewayPause is the wait before a gateway that has failed is run again.
const gatewayPause = 2 * time.Second

// gateway is a running gateway. It is the gateway's host.
type gateway struct {
	site     *Site
	protocol string
	config   driver.GatewayConfig
	indices  map[point.Key]int // into config.Points
	trace    trace.Recorder
	cancel   context.CancelFunc
	done     chan struct{}

	// The rest is guarded by the site's mu.
	state     GatewayState
	followers []*func(driver.News)
}

// GatewayState says whether a gateway serves.
type GatewayState struct {
	Address string       `json:"address,omitempty"` // empty unless it serves
	Reason  string       `json:"reason,omitempty"`  // why it does not
	Since   point.Millis `json:"since"`
}

// Gateways returns the states of the site's gateways in the order of the document.
func (s *Site) Gateways() []GatewayState {
	s.mu.Lock()
	defer s.mu.Unlock()
	states := make([]GatewayState, len(s.gateways))
	for i, g := range s.gateways {
		states[i] = g.state
	}
	return states
}

func (g *gateway) serves(protocol string, config driver.GatewayConfig) bool {
	return g.protocol == protocol && reflect.DeepEqual(g.config, config)
}

// startGateways starts each gateway that is not running. It needs mu.
func (s *Site) startGateways(config engine.Config) {
	doc, running := config.Site, s.gateways
	s.gateways = make([]*gateway, len(doc.Gateways))
	for i := range doc.Gateways {
		protocol, wanted := doc.Gateways[i].Protocol, doc.GatewayConfig(&doc.Gateways[i])
		if j := slices.IndexFunc(running, func(g *gateway) bool { return g.serves(protocol, wanted) }); j >= 0 {
			s.gateways[i] = running[j]
			running = slices.Delete(running, j, j+1)
			continue
		}
		ctx, cancel := context.WithCancel(s.env.Term)
		g := &gateway{site: s, protocol: protocol, config: wanted, indices: map[point.Key]int{}, cancel: cancel, done: make(chan struct{})}
		g.state.Since = point.At(time.Now())
		for index, offered := range wanted.Points {
			p, _ := s.engine.Point(offered.Address)
			g.indices[p.Key] = index
		}
		s.gateways[i] = g
		go g.run(trace.With(ctx, &g.trace))
	}
}

// stopGateways ends every gateway that the next document does not have as it runs, and waits for it.
func (s *Site) stopGateways(next *site.Document) {
	s.mu.Lock()
	stopping := slices.Clone(s.gateways)
	s.mu.Unlock()
	for i := range next.Gateways {
		protocol, wanted := next.Gateways[i].Protocol, next.GatewayConfig(&next.Gateways[i])
		if j := slices.IndexFunc(stopping, func(g *gateway) bool { return g.serves(protocol, wanted) }); j >= 0 {
			stopping = slices.Delete(stopping, j, j+1)
		}
	}
	for _, g := range stopping {
		g.cancel()
	}
	for _, g := range stopping {
		<-g.done
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.gateways = slices.DeleteFunc(s.gateways, func(g *gateway) bool { return slices.Contains(stopping, g) })
}

func (g *gateway) run(ctx context.Context) {
	defer close(g.done)
	env := g.site.env.forDriver(g.site.env.Log.With("gateway", g.protocol))
	for {
		err := g.serve(ctx, env)
		if ctx.Err() != nil {
			return
		}
		g.Down(cmp.Or(err, errors.New("it has ended")))
		select {
		case <-time.After(gatewayPause):
		case <-ctx.Done():
			return
		}
	}
}

func (g *gateway) serve(ctx context.Context, env driver.Env) error {
	factory := g.site.env.Drivers[g.protocol].NewGateway
	if factory == nil {
		return fmt.Errorf("there is no gateway for %q", g.protocol)
	}
	running, err := factory(g.config)
	if err != nil {
		return err
	}
	return running.Run(ctx, env, g)
}

// enter changes the state, and reports whether that is news.
func (g *gateway) enter(state GatewayState) bool {
	g.site.mu.Lock()
	defer g.site.mu.Unlock()
	if state.Since = g.state.Since; state == g.state {
		return false
	}
	state.Since = point.At(time.Now())
	g.state = state
	return true
}

// Ready implements driver.Host.
func (g *gateway) Ready(address string) { g.enter(GatewayState{Address: address}) }

// Down implements driver.Host.
func (g *gateway) Down(reason error) {
	if g.enter(GatewayState{Reason: reason.Error()}) {
		g.trace.Lost(reason)
		g.site.env.Log.Error("the gateway does not serve", "gateway", g.protocol, "error", reason)
	}
}

// Watch implements driver.Host.
func (g *gateway) Watch(c chan<- struct{}) (stop func()) { return g.site.Watch(c) }

// Values implements driver.Host.
func (g *gateway) Values(since uint64) ([]driver.Value, uint64) {
	changes := g.site.Changes(since)
	var values []driver.Value
	for _, p := range changes.Points {
		index, offered := g.indices[p.Key]
		if !offered {
			continue
		}
		v := driver.Value{Index: index, Key: p.Key, Sample: p.Sample, Nominal: point.NoValue(), Overridden: p.Setting.Override != nil}
		if p.Setting.Nominal != nil {
			v.Nominal = *p.Setting.Nominal
		}
		values = append(values, v)
	}
	return values, changes.Version
}

// Follow implements driver.Host.
func (g *gateway) Follow(follow func(driver.News)) (stop func()) {
	g.site.mu.Lock()
	defer g.site.mu.Unlock()
	g.followers = append(g.followers, &follow)
	return func() {
		g.site.mu.Lock()
		defer g.site.mu.Unlock()
		g.followers = slices.DeleteFunc(g.followers, func(f *func(driver.News)) bool { return f == &follow })
	}
}

// tell passes effects on to the followers. It needs the site's mu.
func (g *gateway) tell(effects engine.Effects) {
	if len(g.followers) == 0 {
		return
	}
	news := driver.News{Alarms: effects.Alarms}
	for _, sample := range effects.Samples {
		if index, offered := g.indices[sample.Key]; offered {
			news.Samples = append(news.Samples, driver.Reading{Index: index, Sample: sample.Sample})
		}
	}
	if len(news.Samples)+len(news.Alarms) > 0 {
		for _, follow := range g.followers {
			(*follow)(news)
		}
	}
}

// Command implements driver.Host.
func (g *gateway) Command(ctx context.Context, command driver.Command) (record.Command, error) {
	if !g.config.Writable {
		g.trace.Failed(driver.ErrReadOnly)
		return record.Command{}, driver.ErrReadOnly
	}
	request := engine.Request{
		ID: rand.Text(), Actor: strings.TrimSpace("gateway:" + g.protocol + " " + command.Peer),
		Address: g.config.Points[command.Index].Address, Number: command.Value, Priority: command.Priority,
	}
	result, err := g.site.Command(ctx, request)
	if err != nil {
		result = result.Refuse(record.RefusalAway, "the site is being changed")
	}
	return result, nil
}
