package modbus_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/transport"
)

func TestAgainstPymodbus(t *testing.T) {
	for _, link := range []peer.Link{peer.TCP, peer.RTUOverTCP, peer.Serial} {
		for name, check := range map[string]func(*testing.T, *peer.Modbus){
			"reads": checkReads, "writes": checkWrites, "bad register": checkBadRegister, "restart": checkRestart,
		} {
			t.Run(string(link)+"/"+name, func(t *testing.T) {
				t.Parallel()
				check(t, peer.StartModbus(t, link))
			})
		}
	}
}

func checkReads(t *testing.T, device *peer.Modbus) {
	t.Helper()
	device.Set(peer.Holding, 0, 0xFFFE, 0x41AA, 0x6666, 0x7FC0, 0, 0, 0, 0b1000)
	device.Set(peer.Holding, 65535, 9)
	device.Set(peer.Input, 10, 20895, 17258, 0, 1, 0, 2)
	device.Set(peer.Coils, 5, 1)
	device.Set(peer.Discrete, 9, 1)
	r := run(t, new(transport.Lines), config(device.Connect,
		"40001:int16", "holding:1:float32", "holding:3:float32", "holding:7.3", "holding:7.2", "465536",
		"input:10:float32:cdab", "input:12:uint64", "coil:5", "00005", "discrete:1", "10010"))
	r.awaitValues(-2, 21.3, math.NaN(), 1, 0, 9, 234.31883, 1<<32+2, 1, 0, 0, 1)
	device.Set(peer.Holding, 0, 77)
	r.awaitValues(77)
	r.wantOutages(0)
	if reason := r.latest[2].Reason; !strings.Contains(reason, "NaN") {
		t.Errorf("the fault's reason is %q", reason)
	}
}

func checkWrites(t *testing.T, device *peer.Modbus) {
	t.Helper()
	device.Set(peer.Holding, 3, 0xA5A5)
	device.Remove(peer.Holding, 50)
	c := config(device.Connect, "holding:0:int16", "holding:1:float32:cdab", "holding:3.1", "holding:3.15", "coil:2")
	c.Points = append(c.Points,
		driver.Point{Kind: point.Switch, Source: "discrete:0", Target: "coil:3"},
		driver.Point{Kind: point.Setpoint, Source: "input:0", Target: "holding:50"})
	r := run(t, new(transport.Lines), c)
	r.awaitValues(0, 0, 0, 1, 0, 0, 0)
	for i, value := range []float64{-5, 21.3, 1, 0, 1, 1} {
		if err := r.Write(t.Context(), i, value); err != nil {
			t.Fatalf("point %d: %v", i, err)
		}
	}
	if got := device.Get(peer.Holding, 0, 4); !slices.Equal(got, []uint16{0xFFFB, 0x6666, 0x41AA, 0x25A7}) {
		t.Errorf("the registers are %04X", got)
	}
	if got := device.Get(peer.Coils, 1, 4); !slices.Equal(got, []uint16{0, 1, 1, 0}) {
		t.Errorf("the coils are %v", got)
	}
	if err := r.Write(t.Context(), 6, 1); !errors.Is(err, driver.ErrRejected) {
		t.Errorf("a write to a missing register gave %v", err)
	}
	r.awaitValues(-5, 21.3, 1, 0, 1, 0)
}

func checkBadRegister(t *testing.T, device *peer.Modbus) {
	t.Helper()
	device.Set(peer.Holding, 0, 10, 11, 12, 13, 14, 15, 16)
	device.Remove(peer.Holding, 2)
	device.Remove(peer.Holding, 5)
	r := run(t, new(transport.Lines), config(device.Connect, "holding:0", "holding:1", "holding:2", "holding:3", "holding:4", "holding:6"))
	r.awaitValues(10, 11, math.NaN(), 13, 14, 16)
	device.Set(peer.Holding, 2, 12)
	r.awaitValues(10, 11, 12, 13, 14, 16)
	r.wantOutages(0)
}

func checkRestart(t *testing.T, device *peer.Modbus) {
	t.Helper()
	r := run(t, new(transport.Lines), config(device.Connect, "holding:0"))
	r.awaitValues(0)
	device.Stop()
	r.awaitLoss("")
	if err := r.Write(t.Context(), 0, 99); !errors.Is(err, driver.ErrAway) {
		t.Errorf("a write to a stopped device gave %v", err)
	}
	device.Set(peer.Holding, 0, 5)
	device.Restart()
	r.awaitValues(5)
	r.wantOutages(1)
	if got := device.Get(peer.Holding, 0, 1)[0]; got != 5 {
		t.Errorf("the register is %d: the refused command was replayed", got)
	}
}
