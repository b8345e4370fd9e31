package modbus_test

import (
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/transport"
)

func TestSuite(t *testing.T) {
	t.Parallel()
	drivertest.Suite(t, drivers.All()["modbus"], func(t *testing.T) drivertest.Device {
		t.Helper()
		m := startMock(t, modbus.MBAP, nil)
		taken := 0
		refusing := false
		m.locked(func() {
			m.react = func(c call) error {
				if c.write && refusing {
					return modbus.IllegalValue
				}
				if c.write {
					taken++
				}
				return nil
			}
		})
		return drivertest.Device{
			Socket: transport.Socket{Network: transport.TCP, Name: strings.TrimPrefix(m.connect, "tcp://")},
			Config: func(s transport.Socket) driver.Config { return config(s.String(), "input:0", "holding:1") },
			Set:    func(value float64) { m.locked(func() { m.cells[0] = uint16(value) }) },
			Refuse: func() { m.locked(func() { refusing = true }) },
			Written: func() (values []float64) {
				m.locked(func() {
					for range taken {
						values = append(values, float64(m.cells[1]))
					}
				})
				return values
			},
		}
	})
}

func TestTsharkReadsWhatIsSentEitherWay(t *testing.T) {
	t.Parallel()
	m := startMock(t, modbus.MBAP, nil)
	r := drivertest.Start(t, drivers.All()["modbus"].New, config(m.connect, "holding:0:float32", "holding:9", "coil:3", "input:0", "discrete:1"), driver.Env{})
	r.AwaitValues(0, 0, 0, 0, 0)
	for index := range 3 {
		if err := r.Write(index, 1); err != nil {
			t.Fatal(err)
		}
	}
	r.Stop()
	var packets []peer.Packet
	for _, frame := range r.Trace.Watch(0) {
		packets = append(packets, peer.Packet{ToDevice: frame.Sent, Payload: frame.Bytes})
	}
	peer.WellFormed(t, "modbus", peer.OverTCP, 502, packets)
}
