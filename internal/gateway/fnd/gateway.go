// Package fnd is the gateway that makes a site an FND device: a building node for a centre above it.
package fnd

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

const (
	defaultBuffer = 100_000
	maxBuffer     = 5_000_000
	// maxUnderWay is how many commands may wait for the site at once.
	maxUnderWay = 64
	// tick is how often a gateway looks at what is due.
	tick = 250 * time.Millisecond
)

// Form describes a gateway's settings.
var Form = driver.Form{
	Address: "udp://0.0.0.0:4701", Source: "H01KES01TV",
	Options: []driver.Option{
		{Name: "iz", Default: "1", Help: "The device number that it answers to"},
		{Name: "object", Help: "The id in the names of its card files; by default the site's id, or 0000 if that is longer than four characters"},
		{Name: "centre", Help: "Where messages go before a centre has spoken, such as udp://192.0.2.7:4700"},
		{Name: "lz", Default: "1", Help: "The number of that centre. If it is set, no other gets the blocks"},
		{Name: "timeout", Default: "2s", Help: "How long a message waits for its acknowledgement"},
		{Name: "retries", Default: "2", Help: "How often it is then repeated"},
		{Name: "buffer", Default: fmt.Sprint(defaultBuffer), Help: "How many values are kept for block transfer"},
		{Name: "transfer", Help: "The FND device that transfer points are passed on to"},
		fndmap.ByteOrder,
	},
}

type gateway struct {
	driver.GatewayConfig
	fnd.Codec
	line     transport.Address
	iz, lz   uint8
	object   string
	centre   netip.AddrPort
	patience fnd.Patience
	capacity int
	transfer string
	zone     *time.Location
	// byPlace and byAddress have the index of each offered point, by FND's address and by the site's.
	byPlace, byAddress map[string]int
}

// New checks a gateway's configuration. It is a driver.GatewayFactory.
func New(config driver.GatewayConfig) (driver.Gateway, error) {
	g, options := &gateway{GatewayConfig: config, zone: config.Timezone.Load()}, config.Options.Reader()
	g.iz, g.lz = uint8(options.Int("iz", 1, 0, 255)), uint8(options.Int("lz", 1, 0, 255))
	if g.object = config.Site; len(g.object) > fnd.ObjectSize || fnd.CheckAddress(g.object) != nil {
		g.object = "0000"
	}
	g.object, g.transfer, g.Codec = options.Text("object", g.object), options.Text("transfer", ""), fndmap.ReadCodec(options)
	g.patience = fnd.Patience{Timeout: max(options.Duration("timeout", 2*time.Second, time.Minute), time.Millisecond), Repeats: options.Int("retries", 2, 0, 10)}
	g.capacity = options.Int("buffer", defaultBuffer, 0, maxBuffer)
	centre := options.Text("centre", "")
	mistakes := options.Mistakes()
	fndmap.CheckObject(g.object, &mistakes)

	var err error
	g.line, err = fnd.ParseLine(config.Listen)
	mistakes.AddAddress("listen", err)
	g.patience.Timeout += g.line.WireTime(2 * fnd.MaxSize)
	if centre != "" {
		if g.centre, err = netip.ParseAddrPort(strings.TrimPrefix(centre, "udp://")); err != nil || g.line.Network != transport.UDP {
			mistakes.Add(driver.OnDevice, "options.centre", "a gateway on UDP can call a centre at an IP address and port", "write it like udp://192.0.2.7:4700")
		}
	}
	g.byPlace, g.byAddress = map[string]int{}, map[string]int{}
	for i, p := range config.Points {
		place := cmp.Or(p.Place, p.Address)
		fndmap.CheckPoint(i, "points", place, p.States, &mistakes, "list the points to offer, each with its FND address")
		if other, taken := g.byPlace[place]; taken {
			mistakes.Add(i, "points", fmt.Sprintf("%s is offered as %s too", config.Points[other].Address, place), "give each its own address")
		}
		g.byPlace[place], g.byAddress[p.Address] = i, i
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return g, nil
}

// service is a gateway while it runs.
type service struct {
	*gateway
	env      driver.Env
	host     driver.Host
	site     runner.Editor
	recorder *trace.Recorder
	passage  *fndmap.Passage
	work     sync.WaitGroup
	underWay chan struct{}
	inbox    inbox

	mu        sync.Mutex
	doc       *site.Document
	version   uint64
	points    []offered
	centres   map[uint8]*centre
	buffer    *buffer
	queries   []*query
	cardMasks map[string]uint8
	// collector is the centre that gets the blocks. Two would each get only some of the values.
	collector *uint8

	editing sync.Mutex // taken before mu
	planned []change
	plans   driver.File[[]change]
	retryAt time.Time
	staged  *staged
}

// Run implements driver.Gateway.
func (g *gateway) Run(ctx context.Context, env driver.Env, host driver.Host) (err error) {
	editor, ok := host.(runner.Editor)
	if !ok {
		return errors.New("an FND gateway needs a running site")
	}
	s := &service{
		gateway: g, env: env, host: host, site: editor, recorder: trace.From(ctx), underWay: make(chan struct{}, maxUnderWay),
		points: make([]offered, len(g.Points)), centres: map[uint8]*centre{}, cardMasks: map[string]uint8{},
	}
	defer host.Follow(s.inbox.put)()
	if _, named := g.Options["lz"]; named {
		s.collector = &g.lz
	}
	if env.Dir != "" {
		s.env.Dir = filepath.Join(env.Dir, fmt.Sprintf("fnd-gateway-%d-%.4x", g.iz, sha256.Sum256([]byte(g.Listen))))
	}
	s.plans = driver.NewFile[[]change](s.env, "planned.json")
	if s.planned, err = s.plans.Load(); err != nil {
		return err
	}
	if s.buffer, err = openBuffer(s.env, g.Codec, g.capacity, len(g.Points)); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.buffer.close()) }()
	if g.transfer != "" {
		var release func()
		if s.passage, release, err = fndmap.OpenPassage(env.Lines, g.Site, g.transfer); err != nil {
			return err
		}
		defer release()
		defer s.passage.Up.Serve(s.passUp)()
	}
	s.begin()
	defer s.catchUp()

	ctx, cancel := context.WithCancel(ctx)
	defer s.work.Wait()
	defer cancel()
	s.work.Go(func() { s.follow(ctx) })
	s.work.Go(func() { every(ctx, func() { s.activate(ctx) }) })
	s.work.Go(func() { s.pace(ctx) })
	return fnd.Server{
		Line: g.line, Peers: g.Peers, IZ: g.iz, Ready: host.Ready, Centre: g.centre,
		Greet:  func(l *fnd.Link) { s.meet(ctx, g.lz, l) },
		Handle: func(l *fnd.Link, t fnd.Telegram, answer func(*fnd.Telegram)) { s.handle(ctx, l, t, answer) },
	}.Serve(ctx)
}

func every(ctx context.Context, do func()) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			do()
		case <-ctx.Done():
			return
		}
	}
}

// request is a command that is being dealt with.
type request struct {
	fnd.Telegram
	from   *centre
	answer func(*fnd.Telegram)
}

func (s *service) handle(ctx context.Context, link *fnd.Link, t fnd.Telegram, answer func(*fnd.Telegram)) {
	r := request{t, s.meet(ctx, t.LZ, link), answer}
	serve := func() {
		if err := s.serve(ctx, r); err != nil {
			s.recorder.Failed(fmt.Errorf("%s: %w", t.Address, err))
			answer(new(t.Refuse(err)))
		}
	}
	if t.Function == fnd.Read && t.Type.IsPoint() {
		serve()
		return
	}
	select {
	case s.underWay <- struct{}{}:
		s.work.Go(func() { serve(); <-s.underWay })
	default:
		answer(new(t.Refuse(fnd.PointBusy)))
	}
}

// serve answers a command, or returns why it is refused.
func (s *service) serve(ctx context.Context, r request) error {
	index, isPoint := s.byPlace[r.Address]
	name, isOurs := strings.CutSuffix(r.Address, s.object)
	card, isCard := s.card(name)
	actual := fnd.CardFile
	switch _, isTime := r.Stamp.Wall(); {
	case r.from == nil:
		return fmt.Errorf("%d centres are talking to the gateway already: %w", maxCentres, fnd.DeviceAway)
	case !isTime && r.Stamp != fnd.Stamp{}:
		return fnd.Faultf(fnd.AtTime, "there is no such date and time")
	case isPoint:
		actual = fnd.Type(s.Points[index].Kind)
	case r.Type == fnd.Transfer && s.passage != nil:
		if !s.Writable { // nobody here can tell what a transfer does
			return driver.ErrReadOnly
		}
		r.answer(new(s.passage.Down.Pass(ctx, r.Telegram, fnd.DeviceAway)))
		return nil
	case !isOurs || !isCard:
		return fnd.Faultf(fnd.AtAddress, "there is no such point")
	}
	if err := fnd.CheckCommand(r.Telegram, actual); err != nil {
		return err
	}
	if isPoint {
		return s.servePoint(ctx, r, index)
	}
	return s.serveCard(ctx, r, card)
}
