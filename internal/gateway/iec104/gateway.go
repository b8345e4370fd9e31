// Package iec104 is the gateway that makes a site a controlled station of IEC 60870-5-104.
package iec104

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	library "github.com/otfabric/go-iec104"
	"github.com/otfabric/go-iec104/apci"
	"github.com/otfabric/go-iec104/asdu"
	"github.com/otfabric/go-iec104/server"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// maxSessions is the most connections at a time.
const maxSessions = 16

// Form describes a gateway's settings.
var Form = driver.Form{
	Address: "tcp://0.0.0.0:2404", Source: "float:100",
	Options: []driver.Option{
		{Name: "common_address", Default: "1", Help: "The common address that it answers to"},
		{Name: "time_tags", Default: "true", Choices: []string{"true", "false"}, Help: "Whether changes are sent with their time"},
		{Name: "time_zone", Default: "utc", Choices: []string{"utc", "site"}, Help: "The time in the tags"},
		{Name: "select", Default: "optional", Choices: []string{"optional", "required"}, Help: "Whether a command needs a select before it"},
		{Name: "k", Default: "12", Help: "The most frames that it sends without an acknowledgement"},
		{Name: "t1", Default: "15s", Help: "How long it waits for an acknowledgement"},
		{Name: "t3", Default: "20s", Help: "After how much silence it tests the connection"},
	},
}

type gateway struct {
	socket                   transport.Socket
	peers                    transport.Peers
	link                     apci.Params
	station                  asdu.CommonAddr
	zone                     *time.Location
	writable, tags, selected bool
	layout
}

// New checks a gateway's configuration. It is a driver.GatewayFactory.
func New(config driver.GatewayConfig) (driver.Gateway, error) {
	socket, socketErr := transport.ParseSocket(config.Listen, apci.DefaultPort, transport.TCP)
	options := config.Options.Reader()
	g := &gateway{
		socket: socket, peers: config.Peers, link: apci.DefaultParams(), zone: time.UTC, writable: config.Writable,
		station: asdu.CommonAddr(options.Int("common_address", 1, 1, 65534)), tags: options.Bool("time_tags", true),
		selected: options.Choice("select", "optional", "required") == "required",
	}
	if options.Choice("time_zone", "utc", "site") == "site" {
		g.zone = config.Timezone.Load()
	}
	g.link.K, g.link.T1 = options.Int("k", g.link.K, 1, 1000), options.Span("t1", g.link.T1, time.Second, 255*time.Second)
	g.link.W, g.link.T2 = min(g.link.W, g.link.K), min(time.Second, g.link.T1/2)
	g.link.T3 = options.Span("t3", g.link.T3, time.Second, 48*time.Hour)
	mistakes := options.Mistakes()
	mistakes.AddAddress("listen", socketErr)
	if config.Listed {
		g.layout = lay(config.Points, &mistakes)
	} else {
		mistakes.Add(driver.OnDevice, "points", "an IEC 104 gateway needs an address for each point", fmt.Sprintf("list them like {ADDRESS: %q}", Form.Source))
	}
	if len(mistakes) > 0 {
		return nil, mistakes
	}
	return g, nil
}

// station is one Run.
type station struct {
	*gateway
	host    driver.Host
	trace   *trace.Recorder
	journal *journal
	workers sync.WaitGroup

	mu      sync.Mutex
	clients map[*server.Session]*client // those that have started the transfer
}

// Run implements driver.Gateway.
func (g *gateway) Run(ctx context.Context, _ driver.Env, host driver.Host) error {
	s := &station{gateway: g, host: host, trace: trace.From(ctx), journal: newJournal(g, host), clients: map[*server.Session]*client{}}
	mux := server.NewMux()
	mux.Handle(s.handler((*client).interrogate), asdu.C_IC_NA_1)
	mux.Handle(s.handler((*client).interrogateCounters), asdu.C_CI_NA_1)
	mux.Handle(s.handler((*client).read), asdu.C_RD_NA_1)
	mux.Handle(s.handler((*client).tellTime), asdu.C_CS_NA_1)
	mux.Handle(s.handler((*client).Confirm), asdu.C_TS_NA_1, asdu.C_TS_TA_1)
	mux.Handle(s.handler((*client).command), asdu.C_SC_NA_1, asdu.C_DC_NA_1, asdu.C_RC_NA_1, asdu.C_SE_NA_1, asdu.C_SE_NB_1, asdu.C_SE_NC_1)
	serving, err := server.New(mux, server.WithParams(g.link), server.WithASDUParams(asdu.IEC104.In(g.zone)),
		server.WithCommonAddrs(g.station), server.WithMaxSessions(maxSessions), server.WithStateHandler(s.follow))
	if err != nil {
		return err
	}
	listener, err := transport.Listen(ctx, g.socket, g.peers)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer s.workers.Wait()
	defer cancel()
	defer s.journal.start(ctx, &s.workers)()
	host.Ready("tcp://" + listener.Addr().String())
	return iec104.Serve(ctx, serving, listener)
}

// handler makes a handler of a client's method. Its error is that of a send, and the session's end is counted anyway.
func (s *station) handler(handle func(*client, *asdu.ASDU) error) server.HandlerFunc {
	return func(session *server.Session, request *asdu.ASDU) {
		s.mu.Lock()
		c := s.clients[session]
		s.mu.Unlock()
		if c != nil {
			_ = handle(c, request)
		}
	}
}

// follow starts and ends the transfer to a client.
func (s *station) follow(session *server.Session, state library.State, cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c := s.clients[session]; c != nil {
		c.stop()
		delete(s.clients, session)
	}
	if state == library.StateStarted {
		s.clients[session] = s.newClient(session)
	}
	if errors.Is(cause, library.ErrProtocol) {
		s.trace.Discarded(cause)
	} else if cause != nil && !errors.Is(cause, library.ErrConnectionLost) {
		s.trace.Failed(cause)
	}
}
