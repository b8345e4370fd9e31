package notify

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	webpush "github.com/SherClockHolmes/webpush-go"

	"github.com/lzh-scada/lzh/internal/auth"
)

const (
	// pushLife is how long a push service keeps a message for a phone that has no signal.
	pushLife = 24 * time.Hour
	// maxPushText, in characters, keeps a message within its 4,096 bytes even if JSON escapes each.
	maxPushText = 400
)

// browserServices are the push services of Chrome, Firefox, Safari and Edge.
var browserServices = []string{"fcm.googleapis.com", "*.push.services.mozilla.com", "*.push.apple.com", "*.notify.windows.com"}

// Push delivers by Web Push, to the devices on which a receiver's user has subscribed.
type Push struct {
	Contact  string   `json:"contact" doc:"A mail address at which push services can reach you"`
	Services []string `json:"services,omitempty" doc:"The hosts that a subscription may name, such as *.push.apple.com. Default: those of the common browsers"`
	CA       string   `json:"ca,omitempty" doc:"Certificates in PEM form, trusted in place of the system's"`
}

// allows reports whether an endpoint belongs to a listed service. Any user can hand one in, and must not
// be able to make lzh call whatever it can reach.
func (p *Push) allows(endpoint string) bool {
	u, err := url.Parse(endpoint)
	if err != nil || u.Scheme != "https" || !isWebAddress(endpoint) || !servicePattern.MatchString(u.Host) {
		return false
	}
	services := p.Services
	if len(services) == 0 {
		services = browserServices
	}
	plain := func(host string) string { return strings.TrimSuffix(strings.ToLower(host), ":443") }
	return slices.ContainsFunc(services, func(service string) bool {
		domain, wild := strings.CutPrefix(plain(service), "*")
		return plain(u.Host) == domain || wild && strings.HasSuffix(plain(u.Host), domain)
	})
}

// pushMessage is what the service worker shows.
type pushMessage struct {
	Title string `json:"title"`
	Body  string `json:"body"`
	Path  string `json:"path"` // which a tap opens
	Tag   string `json:"tag"`  // a copy takes the place of the first
}

func pushMessageOf(e *envelope) pushMessage {
	m := pushMessage{Title: e.Subject, Body: e.Text, Path: "/alarms", Tag: e.Key}
	if e.Total == 1 {
		m.Path, m.Body = fmt.Sprintf("/alarms/%d", e.Alarms[0].ID), strings.TrimSuffix(e.Text, e.Alarms[0].Link+"\n")
	}
	m.Body = shorten(strings.TrimSpace(m.Body), maxPushText)
	return m
}

// send delivers to each device that does not have the message yet. It fails if one of them may still be
// reached by another attempt, or if none was reached.
func (p *Push) send(ctx context.Context, s store, e *envelope) error {
	user := auth.UserName(e.Address)
	key, err := s.pushKey(ctx)
	if err != nil {
		return err
	}
	devices, err := s.devices(ctx, user)
	if err != nil {
		return err
	}
	outcomes := make([]error, len(devices))
	var sending sync.WaitGroup
	for i, d := range devices {
		if !slices.Contains(d.delivered, e.Key) {
			sending.Go(func() { outcomes[i] = p.sendTo(ctx, s, key, d, e) })
		}
	}
	sending.Wait()
	if i := slices.IndexFunc(outcomes, mayPass); i >= 0 {
		return outcomes[i]
	}
	if slices.Contains(outcomes, nil) {
		return nil
	}
	return cmp.Or(cmp.Or(outcomes...), fmt.Errorf("%s has not turned on notifications on any device", user))
}

// lastingError is a failure that another attempt will not mend.
type lastingError struct{ error }

func mayPass(err error) bool { return err != nil && !errors.As(err, new(lastingError)) }

func (p *Push) sendTo(ctx context.Context, s store, key pushKey, d device, e *envelope) error {
	if !p.allows(d.Endpoint) {
		return lastingError{fmt.Errorf("%s is not among the channel's services", d.Service())}
	}
	transport, err := guardedTransport(p.CA)
	if err != nil {
		return err
	}
	message, err := json.Marshal(pushMessageOf(e))
	if err != nil {
		return err
	}
	response, err := webpush.SendNotificationWithContext(ctx, message, &webpush.Subscription{Endpoint: d.Endpoint, Keys: webpush.Keys(d.keys)}, &webpush.Options{
		HTTPClient: oneRequest{transport}, Subscriber: p.Contact, TTL: int(pushLife.Seconds()), Urgency: webpush.UrgencyHigh,
		VAPIDPublicKey: key.public, VAPIDPrivateKey: key.private,
	})
	if err != nil {
		return fmt.Errorf("%s: %w", d.Service(), err)
	}
	defer response.Body.Close()
	// The answer's body stays unread, since it may quote the endpoint, which is a secret.
	refusal := fmt.Errorf("%s answers %d %s", d.Service(), response.StatusCode, http.StatusText(response.StatusCode))
	switch status := response.StatusCode; {
	case status/100 == 2:
		return s.noteDelivered(ctx, d.ID, e.Key)
	case status == http.StatusNotFound || status == http.StatusGone:
		return cmp.Or[error](s.dropDevice(ctx, d.ID), lastingError{fmt.Errorf("%w: the subscription has ended", refusal)})
	case status == http.StatusTooManyRequests || status/100 == 5:
		return refusal
	default:
		return lastingError{refusal}
	}
}

// oneRequest is a client that follows no redirect.
type oneRequest struct{ http.RoundTripper }

func (c oneRequest) Do(r *http.Request) (*http.Response, error) { return c.RoundTrip(r) }
