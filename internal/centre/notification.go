package centre

import (
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/notify"
	"github.com/lzh-scada/lzh/internal/point"
)

// maxMessages is the length of a page of the outbox.
const maxMessages = 1000

// NotificationStatus is how the channels fare, and who is on call.
type NotificationStatus struct {
	Channels []notify.ChannelState `json:"channels"`
	OnCall   []notify.Duty         `json:"on_call"`
}

func (c *Centre) openNotifier(ctx context.Context) (err error) {
	c.notifier, err = notify.Open(ctx, notify.Env{
		Pool: c.pool, Board: c.board, Log: c.log,
		PlaceOf: func(key point.SiteKey) notify.Place {
			at, running := c.placeOf(key)
			if !running { // its alarms still go to the rules for all sites
				at = centrePlace()
			}
			place := notify.Place{ID: at.id, Name: at.name, Zone: at.zone}
			if s := c.sites.withKey(key); s != nil && s.document.Load().Node {
				place.Guards = s.document.Load().Link.Guard.For
			}
			return place
		},
		SetFailing: func(ctx context.Context, channel, detail string, failing bool) error {
			return c.setSystemAlarm(ctx, alarm.ConditionChannelFailing, channel, detail, failing)
		},
	})
	return err
}

// Notification returns the configuration of notifications, with its secrets masked.
func (c *Centre) Notification(ctx context.Context) (*notify.Config, error) {
	if err := Authorize(ctx, auth.Admin, auth.AllSites); err != nil {
		return nil, err
	}
	return c.notifier.Config(), nil
}

// SaveNotification reads a configuration in YAML or JSON and puts it in force.
func (c *Centre) SaveNotification(ctx context.Context, data []byte) (*notify.Config, error) {
	if err := c.mayRunNotification(ctx); err != nil {
		return nil, err
	}
	var sites []string
	for _, s := range c.sites.all() {
		sites = append(sites, s.id)
	}
	slices.Sort(sites)
	defer c.renewGuards()
	return c.notifier.Configure(ctx, data, sites, auth.From(ctx).Name, time.Now())
}

// renewGuards tells the nodes that have guards how those are reached now.
func (c *Centre) renewGuards() {
	for _, s := range c.sites.all() {
		if guard := s.document.Load().Link.Guard; guard.Danger != nil || guard.Intrusion != nil {
			s.node.outdated.Wake()
		}
	}
}

// NotificationStatus returns the status as of now.
func (c *Centre) NotificationStatus(ctx context.Context) (NotificationStatus, error) {
	if err := c.mayRunNotification(ctx); err != nil {
		return NotificationStatus{}, err
	}
	channels, err := c.notifier.Channels(ctx)
	at := c.sharedPlace(ctx)
	for i := range channels {
		s := &channels[i]
		s.DeliveredAt, s.FailingSince, s.FailedAt = at.local(s.DeliveredAt), at.local(s.FailingSince), at.local(s.FailedAt)
	}
	return NotificationStatus{Channels: channels, OnCall: c.notifier.Config().OnCall(time.Now())}, err
}

// TestNotification sends a test message to a receiver, and returns how that went.
func (c *Centre) TestNotification(ctx context.Context, receiver string) (notify.Entry, error) {
	if err := c.mayRunNotification(ctx); err != nil {
		return notify.Entry{}, err
	}
	e, err := c.notifier.Test(ctx, receiver, auth.From(ctx).Name)
	return c.sharedPlace(ctx).entry(e), err
}

// Outbox returns messages, newest first, and the cursor of the next page.
func (c *Centre) Outbox(ctx context.Context, undelivered bool, page Page) ([]notify.Entry, string, error) {
	if err := c.mayRunNotification(ctx); err != nil {
		return nil, "", err
	}
	before, limit, err := page.read(maxMessages)
	if err != nil {
		return nil, "", err
	}
	entries, err := c.notifier.Outbox(ctx, notify.OutboxFilter{Undelivered: undelivered, Before: before, Limit: limit + 1})
	entries, next := cut(entries, limit, func(e notify.Entry) int64 { return e.ID })
	at := c.sharedPlace(ctx)
	for i, e := range entries {
		entries[i] = at.entry(e)
	}
	return entries, next, err
}

// Resend has a message of the outbox sent now.
func (c *Centre) Resend(ctx context.Context, id int64) (notify.Entry, error) {
	if err := c.mayRunNotification(ctx); err != nil {
		return notify.Entry{}, err
	}
	e, err := c.notifier.Resend(ctx, id, auth.From(ctx).Name, time.Now())
	return c.sharedPlace(ctx).entry(e), err
}

// sharedPlace has the zone for times that belong to no one site.
func (c *Centre) sharedPlace(ctx context.Context) alarmPlace {
	places, _ := c.visiblePlaces(ctx, "") // without rights there are none
	return alarmPlace{zone: places.zone()}
}

func (p alarmPlace) entry(e notify.Entry) notify.Entry {
	e.CreatedAt, e.TriedAt = e.CreatedAt.In(p.zone), p.local(e.TriedAt)
	return e
}

func (c *Centre) mayRunNotification(ctx context.Context) error {
	if err := Authorize(ctx, auth.Admin, auth.AllSites); err != nil {
		return err
	}
	return c.needDatabase(ctx)
}
