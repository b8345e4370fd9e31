package centre

import (
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/period"
)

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

// CreateToken makes a token and returns its secret, which cannot be had again. It expires at a time in the
// server's zone, or with "" never.
func (c *Centre) CreateToken(ctx context.Context, p auth.Principal, expiresAt string) (auth.Token, string, error) {
	if err := c.mayManage(ctx, p); err != nil {
		return auth.Token{}, "", err
	}
	var expires *time.Time
	if expiresAt != "" {
		at, err := period.ParseTime(expiresAt, time.Local)
		if err != nil {
			return auth.Token{}, "", fault.New(fault.Invalid, "expires_at: %v", err)
		}
		expires = &at
	}
	token, secret, err := c.access.CreateToken(ctx, p, auth.From(ctx).Name, expires)
	if err == nil {
		audit.Note(ctx, "token %d, %s: %s", token.ID, p.Name, p.Rights())
	}
	return token, secret, err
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
	i := slices.IndexFunc(tokens, func(t auth.Token) bool { return t.ID == id })
	if i < 0 {
		return fault.New(fault.NotFound, "there is no token %d at your sites", id)
	}
	audit.Note(ctx, "token %d, %s: %s", id, tokens[i].Name, tokens[i].Rights())
	return c.access.RevokeToken(ctx, id)
}

// Users returns the users whom the user may manage.
func (c *Centre) Users(ctx context.Context) ([]auth.User, error) {
	if err := c.mayManage(ctx, auth.Principal{}); err != nil {
		return nil, err
	}
	users, err := c.access.Users(ctx)
	return slices.DeleteFunc(users, func(u auth.User) bool { return !auth.From(ctx).Covers(u.Principal) }), err
}

// AddFirstUser is auth.Store.AddFirstUser.
func (c *Centre) AddFirstUser(ctx context.Context, name string) (password string, err error) {
	if err := Authorize(ctx, auth.Admin, auth.AllSites); err != nil {
		return "", err
	}
	return c.access.AddFirstUser(ctx, name)
}

// SaveUser creates or changes a user. An empty password leaves an existing user's as it is.
func (c *Centre) SaveUser(ctx context.Context, p auth.Principal, password string) error {
	if err := c.mayManage(ctx, p); err != nil {
		return err
	}
	if _, err := c.manageableUser(ctx, p.Name); err != nil && fault.KindOf(err) != fault.NotFound {
		return err
	}
	err := c.access.SaveUser(ctx, p, password)
	switch {
	case err == nil && password != "":
		audit.Note(ctx, "%s, with a new password", p.Rights())
	case err == nil:
		audit.Note(ctx, "%s", p.Rights())
	}
	return err
}

// ResetSecondFactor removes the second factor of a user who has lost it.
func (c *Centre) ResetSecondFactor(ctx context.Context, name string) error {
	user, err := c.manageableUser(ctx, name)
	if err != nil {
		return err
	}
	return c.access.ResetSecondFactor(ctx, user.Name)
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
	user, err := c.access.User(ctx, name)
	if err != nil {
		return auth.Principal{}, err
	}
	return user.Principal, c.mayManage(ctx, user.Principal)
}
