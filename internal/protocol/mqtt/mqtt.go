// Package mqtt makes one connection to an MQTT 3.1.1 broker with the Paho client, and adds what a control system
// needs of it: a bound on messages, a trace, and no message that is sent twice.
package mqtt

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/lzh-scada/lzh/internal/trace"
	"github.com/lzh-scada/lzh/internal/transport"
)

// LoginsVariable holds URLs with a user and password, separated by spaces. A login is sent to its own broker only,
// and stays out of site documents, which many can read.
const LoginsVariable = "LZH_MQTT_LOGINS"

// Broker says where a broker is.
type Broker struct {
	transport.Socket
}

// The schemes of a broker's URL. tcp means the same as mqtt.
const (
	plain  transport.Network = "mqtt"
	secure transport.Network = "mqtts"
)

// ParseBroker reads a broker's URL. Its error is a *transport.AddressError.
func ParseBroker(text string) (Broker, error) {
	if strings.Contains(text, "@") {
		return Broker{}, &transport.AddressError{Message: "a password does not belong in a site document", Fix: "put the login into the variable " + LoginsVariable}
	}
	port := uint16(1883)
	if strings.HasPrefix(strings.TrimSpace(text), string(secure)) {
		port = 8883
	}
	socket, err := transport.ParseSocket(text, port, plain, secure, transport.TCP)
	if socket.Network == transport.TCP {
		socket.Network = plain
	}
	return Broker{socket}, err
}

func (b Broker) login() (user, password string) {
	for text := range strings.FieldsSeq(os.Getenv(LoginsVariable)) {
		u, err := url.Parse(text)
		if err != nil {
			continue
		}
		if other, err := ParseBroker(u.Scheme + "://" + u.Host); err == nil && other == b {
			password, _ := u.User.Password()
			return u.User.Username(), password
		}
	}
	return "", ""
}

// CheckTopic refuses what cannot be the name of one topic.
func CheckTopic(topic string) error {
	switch {
	case topic == "" || len(topic) > 1000:
		return errors.New("a topic has 1 to 1000 bytes")
	case strings.ContainsAny(topic, "+#\x00"):
		return fmt.Errorf("the topic %q has a wildcard", topic)
	}
	return nil
}

// Message is what is published.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool
}

// Settings are those of a connection.
type Settings struct {
	Broker
	Timeout   time.Duration // for each answer
	KeepAlive time.Duration // in whole seconds
	Will      *Message
	// Receive is called for each message, from one goroutine. It must not block.
	Receive func(Message)
}

// Conn is a connection with a clean session. It is never opened again.
type Conn struct {
	client   paho.Client
	timeout  time.Duration
	recorder *trace.Recorder
	ctx      context.Context
	end      context.CancelCauseFunc
}

// Connect opens a connection, which lasts until ctx ends at the longest. The caller must Close it.
func Connect(ctx context.Context, s Settings) (*Conn, error) {
	c := &Conn{timeout: s.Timeout, recorder: trace.From(ctx)}
	c.ctx, c.end = context.WithCancelCause(ctx)
	user, password := s.login()
	options := paho.NewClientOptions().AddBroker("tcp://" + s.Name).SetClientID("lzh" + rand.Text()[:20]).SetProtocolVersion(4).
		SetUsername(user).SetPassword(password).SetAutoReconnect(false).
		SetKeepAlive(s.KeepAlive).SetPingTimeout(s.Timeout).SetConnectTimeout(s.Timeout).SetWriteTimeout(s.Timeout).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return c.dial(s.Broker) }).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.fail(fmt.Errorf("the connection to the broker has ended: %w", err)) }).
		SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { s.Receive(Message{m.Topic(), m.Payload(), m.Retained()}) })
	if s.Will != nil {
		options.SetBinaryWill(s.Will.Topic, s.Will.Payload, 1, s.Will.Retained)
	}
	c.client = paho.NewClient(options)
	if err := c.await(c.client.Connect()); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Conn) dial(b Broker) (conn net.Conn, err error) {
	if b.Network == secure {
		conn, err = new(tls.Dialer).DialContext(c.ctx, "tcp", b.Name)
	} else {
		conn, err = new(net.Dialer).DialContext(c.ctx, "tcp", b.Name)
	}
	if err != nil {
		return nil, err
	}
	context.AfterFunc(c.ctx, func() {
		if tcp, ok := conn.(*net.TCPConn); ok && errors.Is(context.Cause(c.ctx), errNoAnswer) {
			_ = tcp.SetLinger(0) // so that a command cannot arrive minutes later
		}
		_ = conn.Close()
	})
	return newFramed(conn, c.recorder), nil
}

var errNoAnswer = errors.New("the broker does not answer")

func (c *Conn) fail(cause error) {
	if c.ctx.Err() == nil && errors.Is(cause, errNoAnswer) {
		c.recorder.TimedOut(cause)
	} else if c.ctx.Err() == nil {
		c.recorder.Failed(cause)
	}
	c.end(cause)
}

// await waits for the broker's answer. Without one the connection ends.
func (c *Conn) await(token paho.Token) error {
	began := time.Now()
	select {
	case <-token.Done():
		if token.Error() == nil {
			c.recorder.Replied(time.Since(began))
			return nil
		}
		c.fail(token.Error())
	case <-time.After(c.timeout):
		c.fail(fmt.Errorf("%w within %s", errNoAnswer, c.timeout))
	case <-c.ctx.Done():
	}
	return context.Cause(c.ctx)
}

// Context ends with the connection. Its cause says why.
func (c *Conn) Context() context.Context { return c.ctx }

// Close ends the connection without a farewell, so that the broker publishes the will.
func (c *Conn) Close() {
	c.end(net.ErrClosed)
	c.client.Disconnect(0)
}

// Subscribe asks for topics, and returns those that the broker refuses.
func (c *Conn) Subscribe(topics []string) (refused []string, err error) {
	const perRequest, refusal = 100, 0x80
	for ; len(topics) > 0; topics = topics[min(len(topics), perRequest):] {
		filters := map[string]byte{}
		for _, topic := range topics[:min(len(topics), perRequest)] {
			filters[topic] = 0 // a clean session keeps nothing either way
		}
		token := c.client.SubscribeMultiple(filters, nil)
		if err := c.await(token); err != nil {
			return nil, err
		}
		for topic, code := range token.(*paho.SubscribeToken).Result() {
			if code == refusal {
				refused = append(refused, topic)
			}
		}
	}
	return refused, nil
}

// Publish sends messages once, and returns nil when the broker has them all.
func (c *Conn) Publish(messages ...Message) error {
	const inFlight = 20
	for ; len(messages) > 0; messages = messages[min(len(messages), inFlight):] {
		var tokens []paho.Token
		for _, m := range messages[:min(len(messages), inFlight)] {
			tokens = append(tokens, c.client.Publish(m.Topic, 1, m.Retained, m.Payload))
		}
		for _, token := range tokens {
			if err := c.await(token); err != nil {
				return err
			}
		}
	}
	return nil
}
