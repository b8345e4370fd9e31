package transport

import (
	"errors"
	"strings"
	"testing"
	"time"
)

var goodAddresses = map[string]Address{
	"tcp://127.0.0.1:502":         {Network: TCP, Name: "127.0.0.1:502"},
	" TCP://Boiler.Example:0502/": {Network: TCP, Name: "boiler.example:502"},
	"tcp://[::1]:502":             {Network: TCP, Name: "[::1]:502"},
	"serial:///dev//ttyS0":        {Serial, "/dev/ttyS0", Settings{Baud: 9600, DataBits: 8, Parity: NoParity, StopBits: 1}},
	"serial:///dev/ttyUSB0?baud=2400&parity=Even&data=7&stop=2": {Serial, "/dev/ttyUSB0", Settings{Baud: 2400, DataBits: 7, Parity: EvenParity, StopBits: 2}},
}

func TestParseAddress(t *testing.T) {
	for text, want := range goodAddresses {
		if got, err := ParseAddress(text); err != nil || got != want {
			t.Errorf("%q: %#v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"": "no address", "10.0.0.1:502": "no address of a line", "/dev/ttyS0": "no address of a line",
		"http://a:1": "no kind of line", "tcp://a": "port is missing", "tcp://:502": "host is missing",
		"tcp://a:70000": "not from 1", "tcp://a:1?baud=9600": "ends with its port", "serial://dev/ttyS0": "whole path",
		"serial:///a?baud=0": "baud cannot", "serial:///a?parity=e": "parity cannot", "serial:///a?speed=1": "no setting",
		"serial:///a?stop=1&stop=2": "more than once", "serial:///a?baud=1200;stop=2": "cannot be read",
	} {
		_, err := ParseAddress(text)
		if e, ok := errors.AsType[*AddressError](err); !ok || !strings.Contains(e.Message, want) || e.Fix == "" {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}

func TestWireTime(t *testing.T) {
	a := Address{Serial, "/dev/ttyS0", Settings{Baud: 9600, DataBits: 8, Parity: EvenParity, StopBits: 1}}
	if got := a.WireTime(96); got != 110*time.Millisecond {
		t.Errorf("96 bytes of 11 bits at 9600 baud take %v", got)
	}
}

func FuzzParseAddress(f *testing.F) {
	for text := range goodAddresses {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := ParseAddress(text)
		if _, explained := errors.AsType[*AddressError](err); err != nil && !explained {
			t.Errorf("%q: %v", text, err)
		}
		if err == nil && (a.Name == "" || (a.Network == Serial) != (a.WireTime(1) > 0)) {
			t.Errorf("%q: %#v", text, a)
		}
	})
}
