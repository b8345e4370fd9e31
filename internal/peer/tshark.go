package peer

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Packet is a payload on its way to a device or from it.
type Packet struct {
	ToDevice bool
	Payload  []byte
}

// The IP protocols that a capture can be made of.
const (
	OverTCP = 6
	OverUDP = 17
)

// Capture writes packets into a capture file, as if they had passed between a client and a device that listens
// on a port, and returns its path.
func Capture(tb testing.TB, over byte, port uint16, packets []Packet) string {
	tb.Helper()
	be, le := binary.BigEndian, binary.LittleEndian
	const rawIP, clientPort = 101, 50000
	file := le.AppendUint32(nil, 0xA1B2C3D4)
	for _, word := range []uint32{4<<16 | 2, 0, 0, 1 << 16, rawIP} {
		file = le.AppendUint32(file, word)
	}
	sequence := map[bool]uint32{true: 1, false: 1}
	for i, p := range packets {
		hosts, from, to := []byte{127, 0, 0, 1, 127, 0, 0, 2}, uint16(clientPort), port
		if !p.ToDevice {
			hosts, from, to = []byte{127, 0, 0, 2, 127, 0, 0, 1}, to, from
		}
		header := be.AppendUint16(be.AppendUint16(nil, from), to)
		if over == OverUDP {
			header = append(be.AppendUint16(header, uint16(8+len(p.Payload))), 0, 0)
		} else {
			header = be.AppendUint32(be.AppendUint32(header, sequence[p.ToDevice]), sequence[!p.ToDevice])
			header = append(header, 0x50, 0x18, 0xFF, 0xFF, 0, 0, 0, 0) // PSH and ACK, a full window
			sequence[p.ToDevice] += uint32(len(p.Payload))
		}
		size := 20 + len(header) + len(p.Payload)
		for _, word := range []int{0, i, size, size} {
			file = le.AppendUint32(file, uint32(word))
		}
		file = slices.Concat(file, be.AppendUint16([]byte{0x45, 0}, uint16(size)), []byte{0, 0, 0, 0, 64, over, 0, 0}, hosts, header, p.Payload)
	}
	path := filepath.Join(tb.TempDir(), "capture.pcap")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// Dissected is what tshark shows of one packet: each field that was asked for, with all its occurrences.
type Dissected map[string][]string

// Bytes returns a field that tshark shows in hex, such as udp.payload.
func (d Dissected) Bytes(field string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(strings.Join(d[field], ""), ":", "")) // a test notices what is missing
	return b
}

// Tshark returns fields of the packets in a capture file that match a display filter. It takes about a second.
func Tshark(tb testing.TB, file, filter string, fields ...string) []Dissected {
	tb.Helper()
	const between = "\x1f"
	args := []string{"-n", "-r", file, "-Y", filter, "-T", "fields", "-E", "aggregator=" + between}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(tb.Context(), "tshark", args...)
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		tb.Fatalf("%v; install it with: apt-get install tshark", err)
	} else if err != nil {
		tb.Fatalf("tshark: %v: %s", err, &complaints)
	}
	var packets []Dissected
	for line := range strings.Lines(string(output)) {
		packet := Dissected{}
		for i, value := range strings.SplitN(strings.TrimSuffix(line, "\n"), "\t", len(fields)) {
			if value != "" {
				packet[fields[i]] = strings.Split(value, between)
			}
		}
		packets = append(packets, packet)
	}
	return packets
}

// WellFormed has tshark read packets, and fails the test unless it takes each for the protocol, a name such as
// "mbtcp", and finds it neither malformed nor in error. It returns the fields asked for.
func WellFormed(tb testing.TB, protocol string, over byte, port uint16, packets []Packet, fields ...string) []Dissected {
	tb.Helper()
	const errorSeverity = "8388608"
	dissected := Tshark(tb, Capture(tb, over, port, packets), "",
		append([]string{"frame.protocols", "_ws.malformed", "_ws.expert.severity", "_ws.expert.message"}, fields...)...)
	if len(dissected) != len(packets) || len(packets) == 0 {
		tb.Fatalf("tshark read %d of %d packets", len(dissected), len(packets))
	}
	for i, d := range dissected {
		if !slices.Contains(strings.Split(d["frame.protocols"][0], ":"), protocol) || d["_ws.malformed"] != nil ||
			slices.Contains(d["_ws.expert.severity"], errorSeverity) {
			tb.Errorf("tshark reads % X as %v", packets[i].Payload, d)
		}
	}
	return dissected
}
