package mqtt

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/lzh-scada/lzh/internal/trace"
)

// MaxPacket is the size of the largest message that is read. MQTT itself allows 256 MB.
const MaxPacket = 256 << 10

// ErrTooLarge is the error for a packet that was passed over.
var ErrTooLarge = fmt.Errorf("a message is larger than %d kB", MaxPacket>>10)

// ReadPacket returns the bytes of the next packet.
func ReadPacket(r *bufio.Reader) ([]byte, error) {
	kind, err := r.ReadByte()
	if err != nil {
		return nil, err
	}
	size, err := binary.ReadUvarint(r)
	switch {
	case err != nil:
		return nil, err
	case size >= 1<<28 || size > MaxPacket && kind>>4 != packets.Publish:
		return nil, errors.New("what comes is not MQTT")
	case size > MaxPacket:
		if _, err := r.Discard(int(size)); err != nil {
			return nil, err
		}
		return nil, ErrTooLarge
	}
	header := binary.AppendUvarint([]byte{kind}, size)
	packet := append(header, make([]byte, size)...)
	_, err = io.ReadFull(r, packet[len(header):])
	return packet, err
}

// framed is a connection that is read packet by packet. Paho writes each packet in one piece.
type framed struct {
	net.Conn
	in       *bufio.Reader
	rest     []byte
	recorder *trace.Recorder
}

func newFramed(conn net.Conn, recorder *trace.Recorder) *framed {
	return &framed{Conn: conn, in: bufio.NewReader(conn), recorder: recorder}
}

func (f *framed) Read(b []byte) (int, error) {
	for len(f.rest) == 0 {
		packet, err := ReadPacket(f.in)
		if errors.Is(err, ErrTooLarge) {
			f.recorder.Discarded(err)
			continue
		} else if err != nil {
			return 0, err
		}
		f.recorder.Received(packet)
		f.rest = packet
	}
	n := copy(b, f.rest)
	f.rest = f.rest[n:]
	return n, nil
}

func (f *framed) Write(b []byte) (int, error) {
	if len(b) > 0 && b[0]>>4 == packets.Connect {
		f.recorder.Sent(b[:1]) // the rest may hold a password
	} else {
		f.recorder.Sent(b)
	}
	return f.Conn.Write(b)
}

// Describe puts a packet into words.
func Describe(b []byte, _ bool) string {
	if len(b) == 0 {
		return "nothing"
	}
	name := strings.ToLower(packets.PacketNames[b[0]>>4])
	whole, err := ReadPacket(bufio.NewReader(bytes.NewReader(b)))
	var packet packets.ControlPacket
	if err == nil {
		packet, _ = packets.ReadPacket(bytes.NewReader(whole))
	}
	switch p := packet.(type) {
	case *packets.PublishPacket:
		if p.Retain {
			name += ", retained,"
		}
		return fmt.Sprintf("%s to %q: %.200q", name, p.TopicName, p.Payload)
	case *packets.SubscribePacket:
		return fmt.Sprintf("%s to %q", name, p.Topics)
	case *packets.ConnackPacket:
		return name + ": " + packets.ConnackReturnCodes[p.ReturnCode]
	}
	if name == "" {
		return "no MQTT packet"
	}
	return name
}
