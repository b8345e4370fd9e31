package centre

import (
	"context"
	"net/netip"
	"net/url"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/sso"
)

var errNoProvider = fault.New(fault.NotFound, "no identity provider is set up")

// Bearer returns the principal of a token.
func (c *Centre) Bearer(ctx context.Context, token string) (auth.Principal, error) {
	return c.access.Bearer(ctx, token)
}

// Session returns the user of a session.
func (c *Centre) Session(ctx context.Context, secret string) (auth.Principal, error) {
	return c.access.Session(ctx, secret)
}

// Login checks a password, and returns the secret of a new session. For a user with a second factor, the error is
// an *auth.CodeNeeded.
func (c *Centre) Login(ctx context.Context, client netip.Addr, name, password string) (string, error) {
	if err := c.needDatabase(ctx); err != nil {
		return "", err
	}
	secret, err := c.access.Login(ctx, client, name, password)
	c.auditLogin(ctx, client, "Log in", name, err)
	return secret, err
}

// LoginWithCode finishes a login that needs a second factor.
func (c *Centre) LoginWithCode(ctx context.Context, client netip.Addr, ticket auth.Ticket, code string) (string, error) {
	if err := c.needDatabase(ctx); err != nil {
		return "", err
	}
	secret, err := c.access.LoginWithCode(ctx, ticket, code)
	c.auditLogin(ctx, client, "Log in with a second factor", ticket.User(), err)
	return secret, err
}

func (c *Centre) auditLogin(ctx context.Context, client netip.Addr, action, name string, err error) {
	entry := record.Audit{Action: action, Done: err == nil}
	if err != nil && fault.KindOf(err) != fault.Unauthenticated {
		return
	}
	if err != nil {
		c.log.Warn("wrong login", "client", client)
		entry.Detail = err.Error()
	}
	// A name that is nobody's is often a password in the wrong field.
	if user, err := c.access.User(ctx, name); err == nil {
		entry.Actor = user.Name
	}
	c.Audit(client, entry, !entry.Done)
}

// HasProvider reports whether users can log in through an identity provider.
func (c *Centre) HasProvider() bool { return c.provider != nil }

// StartProviderLogin returns the provider's page to which a browser is sent, and what that browser must bring back.
func (c *Centre) StartProviderLogin(ctx context.Context, returnURL string) (page string, attempt sso.Attempt, err error) {
	if c.provider == nil {
		return "", attempt, errNoProvider
	}
	return c.provider.Start(ctx, returnURL)
}

// FinishProviderLogin checks the provider's answer, and returns the secret of a new session.
func (c *Centre) FinishProviderLogin(ctx context.Context, client netip.Addr, returnURL string, attempt sso.Attempt, answer url.Values) (secret string, err error) {
	if c.provider == nil {
		return "", errNoProvider
	}
	who, err := c.provider.Finish(ctx, returnURL, attempt, answer)
	entry := record.Audit{Action: "Log in through the identity provider", Actor: who.Name}
	switch {
	case err == nil:
		secret, entry.Actor, err = c.access.LoginAs(ctx, who.Subject, who.Principal)
	case who.Subject != "":
		// The provider knows the user, but in none of our groups any more.
		if ended := c.access.EndSessionsOf(ctx, who.Subject); ended != nil {
			return "", ended
		}
	}
	if entry.Done, entry.Detail = err == nil, who.Rights(); err != nil {
		entry.Detail = err.Error()
	}
	if who.Subject != "" {
		c.Audit(client, entry, !entry.Done)
	}
	return secret, err
}

// Logout ends a session.
func (c *Centre) Logout(ctx context.Context, secret string) error {
	return c.access.Logout(ctx, secret)
}

// Self returns the user who asks.
func (c *Centre) Self(ctx context.Context) (auth.User, error) {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return auth.User{}, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return auth.User{}, err
	}
	user, err := c.access.User(ctx, auth.From(ctx).Name)
	if fault.KindOf(err) == fault.NotFound {
		return auth.User{Principal: auth.From(ctx)}, nil // a token
	}
	return user, err
}

// ChangePassword sets the user's own password, and ends all the user's sessions.
func (c *Centre) ChangePassword(ctx context.Context, client netip.Addr, oldPassword, newPassword string) error {
	return c.changeOwn(ctx, client, "Change the own password", func(name string) error {
		return c.access.ChangePassword(ctx, client, name, oldPassword, newPassword)
	})
}

// AddSecondFactor has the user's logins ask for a code from now on. The code shows that the user's app has the secret.
func (c *Centre) AddSecondFactor(ctx context.Context, client netip.Addr, password, secret, code string) error {
	return c.changeOwn(ctx, client, "Add a second factor", func(name string) error {
		return c.access.AddSecondFactor(ctx, client, name, password, secret, code)
	})
}

// DropSecondFactor removes the user's own second factor.
func (c *Centre) DropSecondFactor(ctx context.Context, client netip.Addr, password, code string) error {
	return c.changeOwn(ctx, client, "Remove the own second factor", func(name string) error {
		return c.access.DropSecondFactor(ctx, client, name, password, code)
	})
}

func (c *Centre) changeOwn(ctx context.Context, client netip.Addr, action string, change func(name string) error) error {
	if err := Authorize(ctx, auth.Viewer, ""); err != nil {
		return err
	}
	name := auth.From(ctx).Name
	err := change(name)
	c.Audit(client, record.Audit{Actor: name, Action: action, Done: err == nil}, err != nil)
	return err
}
