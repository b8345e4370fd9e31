// Package notify tells people of alarms, by mail, webhook and Web Push.
//
// It works in two halves. A chain of stages decides from the open alarms who is told what; it has no
// clock and does no I/O. Its decisions go into an outbox in the same transaction as its memory of them,
// and a worker per channel delivers from there.
package notify

import (
	"cmp"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
)

// MaxConfigBytes is the size of the largest configuration.
const MaxConfigBytes = 1 << 20

// The defaults of a configuration.
const (
	defaultDelay       = 30 * time.Second
	defaultQuiet       = 15 * time.Minute
	defaultDigestAbove = 5
	defaultDigestEvery = 2 * time.Minute
)

// Config says who is told of which alarms, and how. Once read it is never changed.
type Config struct {
	BaseURL   string             `json:"base_url,omitempty" doc:"Where receivers reach lzh; without it, messages have no link"`
	Channels  []Channel          `json:"channels,omitempty"`
	Receivers []Receiver         `json:"receivers,omitempty"`
	Rotas     []Rota             `json:"rotas,omitempty"`
	Rules     []Rule             `json:"rules,omitempty"`
	Quiet     *document.Duration `json:"quiet,omitempty" doc:"The least time from a message to one about the same alarm's return; default 15m"`
	Digest    Digest             `json:"digest,omitzero"`
}

// Digest says when a receiver's messages are folded into one.
type Digest struct {
	Above *int               `json:"above,omitempty" doc:"How many alarms in ten minutes are told one by one; default 5"`
	Every *document.Duration `json:"every,omitempty" doc:"The least time between two digests; default 2m"`
}

// Channel is a way to deliver messages. It has one of Mail, Webhook and Push.
type Channel struct {
	ID        string   `json:"id"`
	Mail      *Mail    `json:"mail,omitempty"`
	Webhook   *Webhook `json:"webhook,omitempty"`
	Push      *Push    `json:"push,omitempty"`
	IfFailing []string `json:"if_failing,omitempty" doc:"Receivers on other channels who are told when this one keeps failing"`
}

// Receiver is a person or a system, as reached by one channel.
type Receiver struct {
	ID       string `json:"id"`
	Channel  string `json:"channel"`
	Address  string `json:"address,omitempty" doc:"A mail address, the name of a user for push, or any text for a webhook to pass on, such as a phone number"`
	Language string `json:"language,omitempty" enum:"de,en" doc:"Default de"`
	Guard    bool   `json:"guard,omitempty" doc:"Building nodes may tell it by themselves, and then hold its channel's secrets"`
}

// Read reads and checks a configuration in YAML or JSON. Masked secrets are taken from the one before,
// and sites are the ids that rules may name. The error is a *document.Error.
func Read(data []byte, before *Config, sites []string) (*Config, error) {
	config, report := document.Read[Config](data)
	if config != nil {
		config.unmask(before, report)
		checker{config, report, sites}.check()
	}
	if err := report.Err(); err != nil {
		return nil, concealTyped(err, data)
	}
	return config, config.prepare()
}

// restore reads a configuration that Read once accepted. It does not check it again, so that a check
// added since cannot end all notification.
func restore(data []byte) (*Config, error) {
	config, report := document.Read[Config](data)
	if err := report.Err(); err != nil {
		return nil, err
	}
	return config, config.prepare()
}

func (c *Config) prepare() error {
	for i := range c.Rotas {
		if err := c.Rotas[i].prepare(); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) channel(id string) *Channel   { return find(c.Channels, id) }
func (c *Config) receiver(id string) *Receiver { return find(c.Receivers, id) }

// ReceiversOn returns the receivers that a channel reaches.
func (c *Config) ReceiversOn(channel string) []Receiver {
	return slices.DeleteFunc(slices.Clone(c.Receivers), func(r Receiver) bool { return r.Channel != channel })
}

// resolve returns the receivers that names of receivers and rotas stand for at a time.
func (c *Config) resolve(names []string, at time.Time) (receivers []string) {
	for _, name := range names {
		if rota := find(c.Rotas, name); rota != nil {
			receivers = append(receivers, rota.duty(at).Receivers...)
		} else {
			receivers = append(receivers, name)
		}
	}
	return receivers
}

func (c *Config) quiet() time.Duration { return spanOr(c.Quiet, defaultQuiet) }
func (d Digest) above() int            { return *cmp.Or(d.Above, new(defaultDigestAbove)) }
func (d Digest) every() time.Duration  { return spanOr(d.Every, defaultDigestEvery) }

func spanOr(span *document.Duration, standard time.Duration) time.Duration {
	if span == nil {
		return standard
	}
	return span.Std()
}

type identified interface{ id() string }

func (c Channel) id() string  { return c.ID }
func (r Receiver) id() string { return r.ID }
func (r Rota) id() string     { return r.ID }
func (r Rule) id() string     { return r.ID }

func find[T identified](items []T, id string) *T {
	if i := slices.IndexFunc(items, func(item T) bool { return item.id() == id }); i >= 0 {
		return &items[i]
	}
	return nil
}

func idsOf[T identified](items []T) []string {
	ids := make([]string, len(items))
	for i, item := range items {
		ids[i] = item.id()
	}
	return ids
}
