// Package mqttsim simulates devices behind an MQTT broker. Its broker knows no wildcards and keeps no message.
package mqttsim

import (
	"bufio"
	"bytes"
	"context"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"github.com/lzh-scada/lzh/internal/protocol/mqtt"
	"github.com/lzh-scada/lzh/internal/transport"
)

// sendLimit is how long a client may leave a packet unread.
const sendLimit = 5 * time.Second

// Broker is a broker with devices. The zero Broker is ready.
type Broker struct {
	// Heard, if set, is told of each message that a client publishes.
	Heard func(topic string, payload []byte)

	mu     sync.Mutex
	topics map[net.Conn][]string
}

// Serve answers the listener's clients until ctx ends. It closes the listener.
func (b *Broker) Serve(ctx context.Context, listener net.Listener) {
	transport.Serve(ctx, listener, b.serve)
}

// Publish sends a device's message to those who have asked for its topic.
func (b *Broker) Publish(topic, payload string) {
	p := &packets.PublishPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Publish}, TopicName: topic, Payload: []byte(payload)}
	b.mu.Lock()
	defer b.mu.Unlock()
	for conn, topics := range b.topics {
		if slices.Contains(topics, topic) {
			send(conn, p)
		}
	}
}

func send(conn net.Conn, p packets.ControlPacket) {
	if conn.SetWriteDeadline(time.Now().Add(sendLimit)) != nil || p.Write(conn) != nil {
		_ = conn.Close() // which ends its reader
	}
}

func (b *Broker) subscribe(conn net.Conn, topics []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.topics == nil {
		b.topics = map[net.Conn][]string{}
	}
	if b.topics[conn] = append(b.topics[conn], topics...); topics == nil {
		delete(b.topics, conn)
	}
}

func (b *Broker) serve(conn net.Conn) {
	defer b.subscribe(conn, nil)
	for in := bufio.NewReader(conn); ; {
		whole, err := mqtt.ReadPacket(in)
		if err != nil {
			return
		}
		switch packet, _ := packets.ReadPacket(bytes.NewReader(whole)); p := packet.(type) {
		case *packets.ConnectPacket:
			send(conn, packets.NewControlPacket(packets.Connack))
		case *packets.PingreqPacket:
			send(conn, packets.NewControlPacket(packets.Pingresp))
		case *packets.SubscribePacket:
			b.subscribe(conn, p.Topics)
			send(conn, &packets.SubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Suback}, MessageID: p.MessageID, ReturnCodes: make([]byte, len(p.Topics))})
		case *packets.PublishPacket:
			if b.Heard != nil {
				b.Heard(p.TopicName, p.Payload)
			}
			if p.Qos == 1 {
				send(conn, &packets.PubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Puback}, MessageID: p.MessageID})
			}
		default:
			return
		}
	}
}
