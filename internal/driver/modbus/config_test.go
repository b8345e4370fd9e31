package modbus

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/number"
)

func TestEveryMistakeIsReportedWithAFix(t *testing.T) {
	for name, c := range map[string]struct {
		config driver.Config
		want   []string
	}{
		"all at once": {
			driver.Config{
				Connect: "10.0.0.5:502",
				Options: driver.Options{"unit": "300", "slave": "1", "max_registers": "2"},
				Points: []driver.Point{
					{Kind: point.Measurement, Source: "holding:0"},
					{Kind: point.Measurement},
					{Kind: point.Switch, Source: "discrete:1"},
					{Kind: point.Setpoint, Source: "30001", Target: "input:2"},
					{Kind: point.Signal, Source: "coil:1", Target: "coil:2"},
					{Kind: point.Setpoint, Source: "holding:1:real", Target: "holding"},
					{Kind: point.Counter, Source: "input:0:uint64"},
					{Kind: point.Switch, Source: "discrete:1", Target: "coil:1"},
				},
			},
			[]string{
				"-1 connect", "-1 options.unit", "-1 options.slave",
				"1 source", "2 source", "3 target", "4 target", "5 source", "5 target", "6 source",
			},
		},
		"serial": {
			driver.Config{Connect: "serial:///dev/ttyUSB0?data=7", Options: driver.Options{"unit": "0", "framing": "tcp"}},
			[]string{"-1 connect", "-1 options.framing", "-1 options.unit"},
		},
		"broadcast": {
			driver.Config{Connect: "tcp://127.0.0.1:502", Options: driver.Options{"unit": "0", "framing": "rtu"}},
			[]string{"-1 options.unit"},
		},
	} {
		_, err := New(c.config)
		mistakes, _ := errors.AsType[driver.Mistakes](err)
		var got []string
		for _, m := range mistakes {
			got = append(got, fmt.Sprint(m.Point, " ", m.Field))
			if m.Message == "" || m.Fix == "" {
				t.Errorf("%s: %+v is incomplete", name, m)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: mistakes at %q, want %q", name, got, c.want)
		}
	}
}

func TestOptionsReachTheClient(t *testing.T) {
	d, err := New(driver.Config{
		Connect: "rtu+tcp://127.0.0.1:502", Timeout: 3 * time.Second,
		Options: driver.Options{"unit": "7", "write_function": "16", "pause": "20ms", "max_gap": "0", "retries": "2"},
	})
	if err != nil {
		t.Fatal(err)
	}
	want := modbus.Client{Framing: modbus.RTU, Unit: 7, Timeout: 3 * time.Second, Pause: 20 * time.Millisecond, BlockWrites: true}
	if got := d.(*device).settings; got.client != want || got.limits != (limits{125, 0}) || got.retries != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestEveryValueLiesWholeInOneBlockHoweverItIsSplit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := limits{rapid.IntRange(4, 125).Draw(t, "registers"), rapid.IntRange(0, 125).Draw(t, "gap")}
		items := make([]item, rapid.IntRange(1, 80).Draw(t, "points"))
		for i := range items {
			items[i] = item{index: i, Source: modbus.Source{
				Table:   modbus.Table(rapid.IntRange(3, 4).Draw(t, "table")),
				Address: rapid.Uint16Range(0, 400).Draw(t, "address"),
				Type:    number.Type(rapid.IntRange(0, int(number.Bit)).Draw(t, "type")),
			}}
		}
		sortItems(items)
		var alone []item
		for blocks := plan(items, l); len(blocks) > 0; {
			b := blocks[0]
			halves := b.halves()
			for _, it := range b.items {
				if it.Table != b.table || int(it.Address) < b.start || it.End() > b.end || b.end-b.start > l.registers {
					t.Fatalf("%s in %s", it.Source, &b)
				}
				if halves == nil && it.Size() != b.end-b.start {
					t.Fatalf("%s would be faulted along with all of %s", it.Source, &b)
				}
			}
			if halves == nil {
				alone = append(alone, b.items...)
			}
			blocks = append(halves, blocks[1:]...)
		}
		if !slices.Equal(alone, items) {
			t.Fatalf("the blocks hold %v, want %v", alone, items)
		}
	})
}
