package centre

import (
	"context"
	"net/netip"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
)

// Bearer returns the principal of a token.
func (c *Centre) Bearer(ctx context.Context, token string) (auth.Principal, error) {
	return c.access.Bearer(ctx, token)
}

// Session returns the user of a session.
func (c *Centre) Session(ctx context.Context, secret string) (auth.Principal, error) {
	return c.access.Session(ctx, secret)
}

// Login checks a password, and returns the secret of a new session.
func (c *Centre) Login(ctx context.Context, client netip.Addr, name, password string) (string, error) {
	if err := c.needDatabase(ctx); err != nil {
		return "", err
	}
	secret, err := c.access.Login(ctx, client, name, password)
	if fault.KindOf(err) == fault.Unauthenticated {
		c.log.Warn("wrong login", "client", client) // without the name, where a password is often typed
	}
	return secret, err
}

// Logout ends a session.
func (c *Centre) Logout(ctx context.Context, secret string) error {
	return c.access.Logout(ctx, secret)
}

// ChangePassword sets the user's own password, and ends all the user's sessions.
func (c *Centre) ChangePassword(ctx context.Context, client netip.Addr, oldPassword, newPassword string) error {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return err
	}
	return c.access.ChangePassword(ctx, client, auth.From(ctx).Name, oldPassword, newPassword)
}

// mayManage checks that the user is an administrator of every site that the other has, so that nobody
// can hand out or take over more than they have.
func (c *Centre) mayManage(ctx context.Context, other auth.Principal) error {
	if err := Authorize(ctx, auth.Admin, ""); err != nil {
		return err
	}
	if who := auth.From(ctx); !who.Covers(other) {
		return fault.New(fault.Forbidden, "%s has sites that %s has no rights at", document.Quote(other.Name), who.Name)
	}
	return c.needDatabase(ctx)
}

// CreateToken makes a token and returns its secret, which cannot be had again.
func (c *Centre) CreateToken(ctx context.Context, p auth.Principal) (auth.Token, string, error) {
	if err := c.mayManage(ctx, p); err != nil {
		return auth.Token{}, "", err
	}
	return c.access.CreateToken(ctx, p, auth.From(ctx).Name)
}

// Tokens returns the tokens that the user may manage.
func (c *Centre) Tokens(ctx context.Context) ([]auth.Token, error) {
	if err := c.mayManage(ctx, auth.Principal{}); err != nil {
		return nil, err
	}
	tokens, err := c.access.Tokens(ctx)
	return slices.DeleteFunc(tokens, func(t auth.Token) bool { return !auth.From(ctx).Covers(t.Principal) }), err
}

// RevokeToken ends a token.
func (c *Centre) RevokeToken(ctx context.Context, id int64) error {
	tokens, err := c.Tokens(ctx)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(tokens, func(t auth.Token) bool { return t.ID == id }) {
		return fault.New(fault.NotFound, "there is no token %d at your sites", id)
	}
	return c.access.RevokeToken(ctx, id)
}

// Users returns the users whom the user may manage.
func (c *Centre) Users(ctx context.Context) ([]auth.Principal, error) {
	if err := c.mayManage(ctx, auth.Principal{}); err != nil {
		return nil, err
	}
	users, err := c.access.Users(ctx)
	return slices.DeleteFunc(users, func(p auth.Principal) bool { return !auth.From(ctx).Covers(p) }), err
}

// SaveUser creates or changes a user. An empty password leaves an existing user's as it is.
func (c *Centre) SaveUser(ctx context.Context, p auth.Principal, password string) error {
	if err := c.mayManage(ctx, p); err != nil {
		return err
	}
	if _, err := c.manageableUser(ctx, p.Name); err != nil && fault.KindOf(err) != fault.NotFound {
		return err
	}
	return c.access.SaveUser(ctx, p, password)
}

// DeleteUser removes a user.
func (c *Centre) DeleteUser(ctx context.Context, name string) error {
	user, err := c.manageableUser(ctx, name)
	if err != nil {
		return err
	}
	return c.access.DeleteUser(ctx, user.Name)
}

func (c *Centre) manageableUser(ctx context.Context, name string) (auth.Principal, error) {
	if err := c.mayManage(ctx, auth.Principal{}); err != nil {
		return auth.Principal{}, err
	}
	users, err := c.access.Users(ctx)
	if err != nil {
		return auth.Principal{}, err
	}
	i := slices.IndexFunc(users, func(p auth.Principal) bool { return p.Name == auth.UserName(name) })
	if i < 0 {
		return auth.Principal{}, fault.New(fault.NotFound, "there is no user %s", document.Quote(name))
	}
	return users[i], c.mayManage(ctx, users[i])
}
