package notify

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"time"
)

const (
	// sendPatience is how long one attempt may take in all.
	sendPatience = 20 * time.Second
	maxErrorText = 300 // characters
)

// envelope is a message on its way. It is the body of a webhook's request.
type envelope struct {
	Key      string `json:"id"` // the same in every attempt
	Receiver string `json:"receiver"`
	Address  string `json:"address,omitempty"`
	content
}

// send makes one attempt. Its error is one short line without any of the channel's secrets.
func (c *Channel) send(ctx context.Context, s store, e *envelope) error {
	ctx, cancel := context.WithTimeout(ctx, sendPatience)
	defer cancel()
	var err error
	switch {
	case c.Mail != nil:
		err = c.Mail.send(ctx, e)
	case c.Push != nil:
		err = c.Push.send(ctx, s, e)
	default:
		err = c.Webhook.send(ctx, e)
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return fmt.Errorf("%s did not answer within %s", c.Server(), sendPatience)
	case ctx.Err() != nil:
		return errors.New("the attempt was broken off")
	default:
		return errors.New(shorten(oneLine(c.conceal(err.Error())), maxErrorText))
	}
}

// guardedTransport is for one request to another's server. Unlike a client, a transport follows no
// redirect and does not put the URL into its errors.
func guardedTransport(ca string) (*http.Transport, error) {
	trust, err := trusting(ca)
	return &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: trust, DisableKeepAlives: true, MaxResponseHeaderBytes: maxAnswer}, err
}

// trusting returns TLS settings that trust only the certificates in a PEM text, or with "" the system's.
func trusting(pem string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if pem == "" {
		return config, nil
	}
	config.RootCAs = x509.NewCertPool()
	if !config.RootCAs.AppendCertsFromPEM([]byte(pem)) {
		return nil, errors.New("this is not a certificate in PEM form")
	}
	return config, nil
}
