package bacnet_test

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	gateway "github.com/lzh-scada/lzh/internal/gateway/bacnet"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
	"github.com/lzh-scada/lzh/internal/transport"
)

const points = `
  - {address: TV, kind: measurement, text: Vorlauf Süd, unit: °C}
  - {address: SW, kind: setpoint, unit: °C, range: [5, 28]}
  - {address: LU, kind: switch, states: [AUS, STUFE1, STUFE2]}
  - {address: SM, kind: signal, states: [NORMAL, STÖRUNG]}
  - {address: EZ, kind: counter, unit: kWh}`

func document(points, keys string) string {
	return fmt.Sprintf("name: Schule\npoints:%s\ngateways: [{protocol: bacnet, listen: \"udp://127.0.0.1:0\", options: {device: 42}, %s}]", points, keys)
}

func TestAPeerReadsWritesAndSubscribes(t *testing.T) {
	t.Parallel()
	s := runnertest.Start(t, document(points,
		`writable: true, points: {TV: "analog-input:1", SW: "analog-value:2", LU: "multi-state-value:3", SM: "binary-input:4", EZ: "large-analog-value:5"}`))
	s.Set("TV", 68.5)
	s.Set("EZ", 123456789.125)
	relay := drivertest.NewRelay(t, transport.Socket{Network: transport.UDP, Name: strings.TrimPrefix(s.Serving(0), "udp://")})
	var mu sync.Mutex
	var packets []peer.Packet
	relay.Set(func(b []byte, toDevice bool) []byte {
		mu.Lock()
		defer mu.Unlock()
		if !toDevice {
			packets = append(packets, peer.Packet{Payload: slices.Clone(b)})
		}
		return b
	})
	p := peer.StartBACnet(t, peer.BACnetClient)
	do := func(verb string, objectType, instance, number int, value float64, want string) {
		t.Helper()
		order := peer.BACnetOrder{Verb: verb, To: relay.Socket.Name, Object: peer.BACnetObject{Type: objectType, Instance: instance}, Property: number, Tag: number, Value: value}
		if got := p.Do(order); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%+v gets %q, want %q", order, got, want)
		}
	}
	hears := func(line string) {
		t.Helper()
		drivertest.Eventually(t, line, func() bool { return strings.Contains(p.Heard(), line) })
	}

	do("whoIs", 0, 0, 0, 0, "")
	hears("i-am 42")
	do("read", 8, 42, 76, 0, "8:42,0:1,2:2,19:3,3:4,46:5")
	do("readAll", 8, 42, 0, 0, "77=Schule")
	do("readAll", 0, 1, 0, 0, "28=Vorlauf Süd 36=0 75=0:1 77=TV 79=0 81=false 85=68.5 103=0 111=bits0 117=62")
	do("read", 46, 5, 85, 0, "123456789.125")
	do("read", 19, 3, 110, 0, "AUS,STUFE1,STUFE2")
	do("read", 3, 4, 85, 0, "Code:72") // it has never had a value
	do("readAll", 3, 4, 0, 0, "111=bits2")
	do("read", 0, 9, 85, 0, "Code:31")

	do("write", 2, 2, 4, 21.3, "")
	do("write", 19, 3, 2, 3, "")
	do("write", 2, 2, 4, 40, "Code:37")
	do("write", 19, 3, 2, 4, "Code:37")
	do("write", 2, 2, 2, 20, "Code:9")
	do("write", 0, 1, 4, 20, "Code:40")
	s.Await("SW", 21.3)
	s.Await("LU", 2)
	if commands := s.Commands(); len(commands) != 3 || commands[0].Actor != "gateway:bacnet 127.0.0.1" {
		t.Errorf("on record: %+v", commands)
	}

	do("subscribe", 0, 1, 0, 0, "")
	do("subscribe", 19, 3, 0, 1, "")
	hears("notified 0:1 68.5")
	s.Set("TV", 70)
	s.Send("LU", 0)
	hears("notified 0:1 70")
	hears("notified 19:3 1")
	s.SetSample("TV", point.Sample{Value: point.NoValue(), Status: point.SensorFault})
	do("readAll", 0, 1, 0, 0, "85=70 103=7 111=bits2")

	mu.Lock()
	defer mu.Unlock()
	peer.WellFormed(t, "bacapp", peer.OverUDP, bacnet.Port, packets)
}

func clientOf(t *testing.T, s *runnertest.Site) bacnet.Client {
	t.Helper()
	endpoint, err := bacnet.Open(netip.MustParseAddrPort("127.0.0.1:0"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = endpoint.Close() })
	at := netip.MustParseAddrPort(strings.TrimPrefix(s.Serving(0), "udp://"))
	return bacnet.Client{Endpoint: endpoint, Address: bacnet.Address{IP: at}, Timeout: drivertest.Patience}
}

func objectsOf(t *testing.T, c bacnet.Client) map[string]bacnet.ObjectID {
	t.Helper()
	list, err := c.Read(t.Context(), bacnet.ObjectID{Type: bacnet.Device, Instance: 42}.Of(bacnet.ObjectList))
	objects := map[string]bacnet.ObjectID{}
	for _, v := range list.Values {
		name, failure := c.Read(t.Context(), v.Object.Of(bacnet.ObjectName))
		objects[name.One().Text], err = v.Object, errors.Join(err, failure)
	}
	if err != nil {
		t.Fatal(err)
	}
	return objects
}

func TestChosenNumbersStayWhenPointsComeAndGo(t *testing.T) {
	t.Parallel()
	s := runnertest.Start(t, document("\n  - {address: OLD, kind: measurement}"+points, ""))
	before := objectsOf(t, clientOf(t, s))
	var more strings.Builder
	for i := range 400 { // more than one frame lists
		fmt.Fprintf(&more, "\n  - {address: A%d, kind: measurement}", i)
	}
	s.Save(document(more.String()+points, ""))
	c := clientOf(t, s)
	after := objectsOf(t, c)
	for name, id := range after {
		if was, known := before[name]; known && was != id || id == before["OLD"] {
			t.Errorf("%s is %s now, and was %s", name, id, was)
		}
	}
	if len(before) != 7 || len(after) != 406 || after["EZ"].Type != bacnet.LargeAnalogValue || after["SM"].Type != bacnet.BinaryInput {
		t.Errorf("%v, and then %d objects", before, len(after))
	}
	list := peer.StartBACnet(t, peer.BACnetClient).Do(peer.BACnetOrder{Verb: "read", To: c.Address.String(), Object: peer.BACnetObject{Type: 8, Instance: 42}, Property: 76})
	if strings.Count(list, ",") != 405 {
		t.Errorf("the peer reads the list as %.200s", list)
	}
	if err := c.Write(t.Context(), after["SW"], bacnet.AnalogValue.Value(20), 8); !errors.Is(err, bacnet.ErrWriteDenied) || len(s.Commands()) > 0 {
		t.Errorf("a write to a gateway that is not writable gets %v", err)
	}
}

func TestAStrangerGetsNoAnswer(t *testing.T) {
	t.Parallel()
	s := runnertest.Start(t, document(points, "writable: true, peers: [127.0.0.9]"))
	c := clientOf(t, s)
	c.Timeout = 200 * time.Millisecond
	if err := c.Write(t.Context(), bacnet.ObjectID{Type: bacnet.AnalogValue, Instance: 100_001}, bacnet.AnalogValue.Value(20), 8); !errors.Is(err, bacnet.ErrSilent) {
		t.Errorf("it gets %v", err)
	}
}

func TestPlacesAreChecked(t *testing.T) {
	t.Parallel()
	for place, want := range map[string]string{
		"analog-input:1": "is A already", "binary-input:1": "cannot show this measurement", "analog-input:100000": "without an object", "holding:1": "not a type",
	} {
		_, err := gateway.New(driver.GatewayConfig{Listen: "udp://127.0.0.1:0", Points: []driver.Offered{
			{Address: "A", Kind: point.Measurement, Place: "analog-input:1"}, {Address: "B", Kind: point.Measurement, Place: place}, {Address: "C", Kind: point.Counter},
		}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gets %v", place, err)
		}
	}
}
