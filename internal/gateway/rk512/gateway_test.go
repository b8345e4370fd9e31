package rk512_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	gateway "github.com/lzh-scada/lzh/internal/gateway/rk512"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
	"github.com/lzh-scada/lzh/internal/transport"
)

const document = `
points:
  - {address: TV, kind: measurement}
  - {address: SW, kind: setpoint, range: [5, 28]}
  - {address: SB, kind: switch}
  - {address: SM, kind: signal}
gateways:
  - {protocol: rk512, listen: "tcp://127.0.0.1:0", writable: %t, options: {timeout: 30s, character_timeout: 30s},
     points: {TV: "DB10.DW0:float32", SW: "DB10.DW3:int16", SB: "DB10.DW4.0", SM: "DB10.DW4.9"}}
`

func TestAPartnerFetchesAndSends(t *testing.T) {
	t.Parallel()
	for _, writable := range []bool{true, false} {
		s := runnertest.Start(t, fmt.Sprintf(document, writable))
		address, _ := transport.ParseAddress(s.Serving(0))
		port, err := transport.Open(t.Context(), address)
		if err != nil {
			t.Fatal(err)
		}
		_ = transport.UseStream(port, address, transport.Timing{Character: time.Minute}, func(stream *transport.Stream) error {
			link := r3964.Link{Procedure: r3964.Procedure{Master: true, Timeout: drivertest.Patience}, Stream: stream}
			converse(t, s, &rk512.Client{Link: link, Timeout: drivertest.Patience}, writable)
			return nil
		})
	}
}

func converse(t *testing.T, s *runnertest.Site, client *rk512.Client, writable bool) {
	t.Helper()
	words := func(start, count int) rk512.Range {
		return rk512.Range{Area: rk512.DataBlock, Block: 10, Start: start, Count: count}
	}
	fetch := func(r rk512.Range, want string, refusal error) {
		t.Helper()
		if got, err := client.Fetch(t.Context(), r); fmt.Sprintf("%X", got) != want || !errors.Is(err, refusal) {
			t.Errorf("%s: got %X, %v", r, got, err)
		}
	}
	send := func(r rk512.Range, data string, refusal error) {
		t.Helper()
		if err := client.Send(t.Context(), r, []byte(data)); !errors.Is(err, refusal) {
			t.Errorf("%s: got %v", r, err)
		}
	}
	fetch(words(0, 2), "7FC00000", nil)
	fetch(words(3, 1), "", rk512.Locked)
	fetch(words(1, 1), "", rk512.BadAddress)
	fetch(words(9, 1), "", rk512.NoSuchBlock)
	if !writable {
		send(words(3, 1), "\x00\x15", rk512.BadAccess)
		return
	}
	s.Set("TV", 21.5)
	s.Set("SM", 1)
	send(words(3, 2), "\x00\x15\x02\x01", nil)
	send(words(3, 1), "\x00\x63", rk512.BadAccess)
	fetch(words(0, 5), "41AC0000000000150201", nil)
}

func TestPlacesMayNotOverlap(t *testing.T) {
	t.Parallel()
	points := []driver.Offered{{Address: "A", Place: "DB1.DW0:float32"}, {Address: "B", Place: "DB1.DW1"}}
	if _, err := gateway.New(driver.GatewayConfig{Listen: drivertest.Loopback, Listed: true, Points: points}); err == nil || !strings.Contains(err.Error(), "overlaps") {
		t.Error(err)
	}
}
