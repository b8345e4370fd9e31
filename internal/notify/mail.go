package notify

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/base64"
	"net"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/wneessen/go-mail"
)

// The ways to a mail server. There is none without TLS.
const (
	tlsStart    = "starttls"
	tlsImplicit = "implicit"
)

// Mail is an SMTP server.
type Mail struct {
	Host     string `json:"host"`
	Port     int    `json:"port,omitempty" doc:"Default 587, or 465 with implicit TLS"`
	TLS      string `json:"tls,omitempty" enum:"starttls,implicit" doc:"Default starttls, or implicit on port 465"`
	From     string `json:"from"`
	User     string `json:"user,omitempty"`
	Password Secret `json:"password,omitempty"`
	CA       string `json:"ca,omitempty" doc:"Certificates in PEM form, trusted in place of the system's"`
}

func (m *Mail) implicit() bool { return m.TLS == tlsImplicit || m.TLS == "" && m.Port == 465 }

func (m *Mail) port() int {
	if m.implicit() {
		return cmp.Or(m.Port, 465)
	}
	return cmp.Or(m.Port, 587)
}

func (m *Mail) send(ctx context.Context, e *envelope) error {
	msg, err := m.compose(e)
	if err != nil {
		return err
	}
	client, err := m.client(ctx)
	if err != nil {
		return err
	}
	err = client.DialAndSendWithContext(ctx, msg)
	if msg.IsDelivered() {
		return nil // a server that hangs up after taking the mail must not get it again
	}
	return err
}

// client returns a client whose connection is closed when ctx ends. The library heeds a context only
// while it dials, and leaves the connection open if the greeting or the login fails.
func (m *Mail) client(ctx context.Context) (*mail.Client, error) {
	trust, err := trusting(m.CA)
	if err != nil {
		return nil, err
	}
	trust.ServerName = m.Host
	dial := func(dialing context.Context, network, _ string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(dialing, network, net.JoinHostPort(m.Host, strconv.Itoa(m.port())))
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		if m.implicit() {
			return tls.Client(conn, trust), nil
		}
		return conn, nil
	}
	options := []mail.Option{
		mail.WithDialContextFunc(dial), mail.WithTLSConfig(trust), mail.WithTLSPolicy(mail.TLSMandatory),
		mail.WithTimeout(2 * sendPatience), mail.WithoutNoop(),
	}
	if m.implicit() {
		options = append(options, mail.WithSSL())
	}
	if m.User != "" {
		options = append(options, mail.WithUsername(m.User), mail.WithPassword(string(m.Password)),
			mail.WithOpportunisticSMTPAuth(mail.SMTPAuthPlain, mail.SMTPAuthLogin))
	}
	return mail.NewClient(m.Host, options...)
}

func (m *Mail) compose(e *envelope) (*mail.Msg, error) {
	msg := mail.NewMsg(mail.WithNoDefaultUserAgent())
	if err := cmp.Or(msg.From(m.From), msg.To(e.Address)); err != nil {
		return nil, err
	}
	sender := msg.GetFrom()[0].Address
	msg.SetMessageIDWithValue(e.Key + sender[strings.LastIndex(sender, "@"):])
	msg.SetDateWithValue(e.CreatedAt)
	msg.Subject(encodeHeader(e.Subject))
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetBodyString(mail.TypeTextPlain, e.Text)
	return msg, nil
}

// encodeHeader writes a text as RFC 2047 has it. The library would pass ASCII that looks like an encoded
// word for the reader to decode, and its words are too long for the first line, which some readers then
// show as a leading space.
func encodeHeader(text string) string {
	if !strings.Contains(text, "=?") && utf8.RuneCountInString(text) == len(text) {
		return text
	}
	var words []string
	for runes := range slices.Chunk([]rune(text), 9) { // at most 60 characters a word
		words = append(words, "=?UTF-8?b?"+base64.StdEncoding.EncodeToString([]byte(string(runes)))+"?=")
	}
	return strings.Join(words, " ")
}
