package centre

import (
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/notify"
)

// pushUser returns the stored name of a user who is the one asking, or whom that one may manage.
func (c *Centre) pushUser(ctx context.Context, name string) (string, error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return "", err
	}
	who := auth.From(ctx)
	if who.Name != auth.UserName(name) {
		user, err := c.manageableUser(ctx, name)
		return user.Name, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return "", err
	}
	// An old token may have a user's name, and must not get at messages about more than its own sites.
	users, err := c.access.Users(ctx)
	if err == nil && !slices.ContainsFunc(users, func(u auth.User) bool { return u.Name == who.Name && who.Covers(u.Principal) }) {
		err = fault.New(fault.Forbidden, "%s is a token, and only users have devices", who.Name)
	}
	return who.Name, err
}

// PushState says whether and on which devices a user gets messages by Web Push.
func (c *Centre) PushState(ctx context.Context, name string) (notify.PushState, error) {
	user, err := c.pushUser(ctx, name)
	if err != nil {
		return notify.PushState{}, err
	}
	state, err := c.notifier.PushState(ctx, user)
	zone := c.sharedPlace(ctx).zone
	for i, s := range state.Subscriptions {
		state.Subscriptions[i].CreatedAt = s.CreatedAt.In(zone)
	}
	return state, err
}

// Subscribe adds a device of a user.
func (c *Centre) Subscribe(ctx context.Context, name, endpoint string, keys notify.PushKeys) (notify.Subscription, error) {
	user, err := c.pushUser(ctx, name)
	if err != nil {
		return notify.Subscription{}, err
	}
	return c.notifier.Subscribe(ctx, user, endpoint, keys)
}

// Unsubscribe removes a device of a user.
func (c *Centre) Unsubscribe(ctx context.Context, name string, id int64) error {
	user, err := c.pushUser(ctx, name)
	if err != nil {
		return err
	}
	return c.notifier.Unsubscribe(ctx, user, id)
}
