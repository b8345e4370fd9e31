package notify

import (
	"context"
	"crypto/ecdh"
	"encoding/base64"
	"errors"
	"net/url"
	"slices"
	"strings"
	"time"

	webpush "github.com/SherClockHolmes/webpush-go"
	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
)

const (
	maxDevices     = 10   // of a user
	maxEndpoint    = 2000 // bytes
	authSecretSize = 16   // bytes; RFC 8291
)

// PushKeys are a browser's keys, in base64url.
type PushKeys struct {
	Auth   string `json:"auth"`
	P256dh string `json:"p256dh"`
}

// Subscription is a device that takes a user's messages.
type Subscription struct {
	ID        int64     `json:"id"`
	Endpoint  string    `json:"endpoint"`
	CreatedAt time.Time `json:"created_at"`
}

// Service returns the host of the subscription's push service.
func (s Subscription) Service() string {
	u, err := url.Parse(s.Endpoint)
	if err != nil {
		return ""
	}
	return u.Host
}

// PushState says whether and where a user gets messages.
type PushState struct {
	PublicKey     string         `json:"public_key" doc:"The applicationServerKey to subscribe with; empty while there is no push channel"`
	Receiver      bool           `json:"receiver" doc:"Whether a receiver on a push channel names the user"`
	Subscriptions []Subscription `json:"subscriptions"`
}

// PushState returns a user's.
func (n *Notifier) PushState(ctx context.Context, user string) (PushState, error) {
	devices, err := n.store.devices(ctx, user)
	if err != nil {
		return PushState{}, err
	}
	state, config := PushState{Subscriptions: []Subscription{}}, n.revision.Load()
	for _, d := range devices {
		state.Subscriptions = append(state.Subscriptions, d.Subscription)
	}
	state.Receiver = slices.ContainsFunc(config.Receivers, func(r Receiver) bool {
		return config.channel(r.Channel).Push != nil && auth.UserName(r.Address) == user
	})
	if slices.ContainsFunc(config.Channels, func(c Channel) bool { return c.Push != nil }) {
		var key pushKey
		key, err = n.store.pushKey(ctx)
		state.PublicKey = key.public
	}
	return state, err
}

// Subscribe adds a device of a user. An endpoint that is known already passes to that user.
func (n *Notifier) Subscribe(ctx context.Context, user, endpoint string, keys PushKeys) (Subscription, error) {
	s := Subscription{Endpoint: endpoint}
	if len(endpoint) > maxEndpoint || !strings.HasPrefix(endpoint, "https://") || !isWebAddress(endpoint) {
		return s, fault.New(fault.Invalid, "endpoint: this is not an https address of up to %d characters without a login", maxEndpoint)
	}
	if !slices.ContainsFunc(n.revision.Load().Channels, func(c Channel) bool { return c.Push != nil && c.Push.allows(endpoint) }) {
		return s, fault.New(fault.Invalid, "endpoint: no push channel has %s among its services", document.Quote(s.Service()))
	}
	if err := keys.check(); err != nil {
		return s, err
	}
	err := n.store.pool.QueryRow(ctx, `
		INSERT INTO push_subscriptions (user_name, endpoint, p256dh, auth)
		SELECT $1, $2, $3, $4 WHERE (SELECT count(*) FROM push_subscriptions WHERE user_name = $1 AND endpoint <> $2) < $5
		ON CONFLICT (endpoint) DO UPDATE SET user_name = $1, p256dh = $3, auth = $4
		RETURNING id, created_at`, user, endpoint, keys.P256dh, keys.Auth, maxDevices).Scan(&s.ID, &s.CreatedAt)
	if errors.Is(err, pgx.ErrNoRows) {
		err = fault.New(fault.Conflict, "%s has %d devices already; remove one", user, maxDevices)
	}
	return s, err
}

func (k PushKeys) check() error {
	decode := func(text string) []byte {
		data, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(text, "="))
		if err != nil || strings.ContainsAny(text, "\r\n") {
			return nil
		}
		return data
	}
	if len(decode(k.Auth)) != authSecretSize {
		return fault.New(fault.Invalid, "keys.auth: this is not %d bytes in base64url", authSecretSize)
	}
	if _, err := ecdh.P256().NewPublicKey(decode(k.P256dh)); err != nil {
		return fault.New(fault.Invalid, "keys.p256dh: this is not a public key of P-256 in base64url")
	}
	return nil
}

// Unsubscribe removes a device of a user.
func (n *Notifier) Unsubscribe(ctx context.Context, user string, id int64) error {
	tag, err := n.store.pool.Exec(ctx, `DELETE FROM push_subscriptions WHERE user_name = $1 AND id = $2`, user, id)
	if err == nil && tag.RowsAffected() == 0 {
		return fault.New(fault.NotFound, "%s has no subscription %d", user, id)
	}
	return err
}

// device is a subscription with what sending needs.
type device struct {
	Subscription
	keys      PushKeys
	delivered []string // the keys of its last messages
}

func (s store) devices(ctx context.Context, user string) ([]device, error) {
	rows, _ := s.pool.Query(ctx, `SELECT id, endpoint, created_at, auth, p256dh, delivered FROM push_subscriptions WHERE user_name = $1 ORDER BY id`, user)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (d device, err error) {
		err = row.Scan(&d.ID, &d.Endpoint, &d.CreatedAt, &d.keys.Auth, &d.keys.P256dh, &d.delivered)
		return d, err
	})
}

func (s store) noteDelivered(ctx context.Context, id int64, key string) error {
	_, err := s.pool.Exec(ctx, `UPDATE push_subscriptions SET delivered = (array_prepend($2::text, delivered))[1:100] WHERE id = $1`, id, key)
	return err
}

func (s store) dropDevice(ctx context.Context, id int64) error {
	_, err := s.pool.Exec(ctx, `DELETE FROM push_subscriptions WHERE id = $1`, id)
	return err
}

// pushKey is the pair with which lzh signs for its messages (RFC 8292).
type pushKey struct{ public, private string }

// pushKey makes the pair when it is first asked for.
func (s store) pushKey(ctx context.Context) (key pushKey, err error) {
	err = s.pool.QueryRow(ctx, `SELECT public, private FROM push_key`).Scan(&key.public, &key.private)
	if !errors.Is(err, pgx.ErrNoRows) {
		return key, err
	}
	if key.private, key.public, err = webpush.GenerateVAPIDKeys(); err != nil {
		return key, err
	}
	err = s.pool.QueryRow(ctx, `
		INSERT INTO push_key (public, private) VALUES ($1, $2) ON CONFLICT (single) DO UPDATE SET single = true
		RETURNING public, private`, key.public, key.private).Scan(&key.public, &key.private)
	return key, err
}
