package fnd_test

import (
	"bytes"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/protocol/fnd/fndtest"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
)

// goldenSite is the device of fndtest.Commands, up to its gateway's keys.
const goldenSite = `
id: "0042"
points:
  - {address: MELD, kind: signal, states: 44}
  - {address: SCHALT, kind: switch, states: 45}
  - {address: MESS, kind: measurement, unit: °C, limits: {warning_high: 80, alarm_high: 90}, read_only: [alarm_high]}
  - {address: STELL, kind: setpoint, unit: °C, range: [5, 28]}
  - {address: ZAEHL, kind: counter, unit: kWh, limits: {alarm_high: 2000}}
  - {address: BRENNER, kind: signal}
  - {address: STARTS, kind: counter, calculate: {starts: BRENNER}}
  - {address: TUER, kind: switch, lock: BRENNER, access: {priority: 2}}
gateways:
  - protocol: fnd
    listen: udp://127.0.0.1:0
`

// rig is that site with a centre that knows only octets.
type rig struct {
	*runnertest.Site
	t        *testing.T
	conn     net.Conn
	messages [][]byte // that came while an answer was awaited
	invoke   uint8
}

func start(t *testing.T, keys string) *rig {
	t.Helper()
	t.Parallel()
	r := &rig{Site: runnertest.Start(t, goldenSite+keys), t: t}
	for address, value := range map[string]float64{"MELD": 2, "SCHALT": 0, "MESS": 21.5, "STELL": 20, "ZAEHL": 1000, "BRENNER": 0} {
		r.Set(address, value)
	}
	var err error
	if r.conn, err = net.Dial("udp", strings.TrimPrefix(r.Serving(0), "udp://")); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.conn.Close() })
	return r
}

func (r *rig) send(frame []byte) {
	r.t.Helper()
	if _, err := r.conn.Write(frame); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) receive() []byte {
	r.t.Helper()
	frame := make([]byte, 512)
	_ = r.conn.SetReadDeadline(time.Now().Add(drivertest.Patience))
	n, err := r.conn.Read(frame)
	if err != nil {
		r.t.Fatal(err)
	}
	return frame[:n]
}

func (r *rig) exchange(frame []byte) []byte {
	r.t.Helper()
	for r.send(frame); ; {
		got := r.receive()
		if got[2]>>6 == 3 {
			return got
		}
		r.messages = append(r.messages, got)
	}
}

func (r *rig) message() (frame []byte) {
	r.t.Helper()
	if len(r.messages) == 0 {
		return r.receive()
	}
	frame, r.messages = r.messages[0], r.messages[1:]
	return frame
}

func (r *rig) acknowledge(message []byte) {
	r.t.Helper()
	ack := bytes.Clone(message[:38])
	ack[1], ack[2] = 36, ack[2]^0xC0
	r.send(ack)
}

// ask sends a command from its address on, and returns the answer.
func (r *rig) ask(text string) []byte {
	r.t.Helper()
	frame := fndtest.Frame("F000 000000 07000100 " + text)
	r.invoke++
	frame[1], frame[4] = byte(len(frame)-2), r.invoke
	return r.exchange(frame)
}

// write modifies a card file in segments, and returns the refusal.
func (r *rig) write(card string, plane uint8, cells ...fnd.Cell) error {
	r.t.Helper()
	link := &fnd.Link{Takes: fnd.Message, Discard: func(error) {}}
	link.Send = func(frame []byte) error {
		got := r.exchange(frame)
		for link.Receive(got); got[2]&2 != 0 && len(got) > 38 && got[2]&0x30 == 0; link.Receive(got) {
			got = r.receive()
		}
		return nil
	}
	r.invoke++
	_, err := link.Ask(r.t.Context(), fnd.Telegram{
		LZ: 7, IZ: 1, IZSub: r.invoke, LZSub: 9, Address: card + "0042", Function: fnd.Modify, Table: fnd.Both, Type: fnd.CardFile, Qualifier: 1,
		Data: fnd.Codec{}.EncodeBlock(fnd.Rows(plane, cells), true),
	}, fnd.Patience{Timeout: drivertest.Patience})
	return err
}
