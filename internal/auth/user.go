package auth

import (
	"context"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
)

// UserName returns a name as it is stored. Phones capitalise what is typed first, so case is ignored.
func UserName(typed string) string { return strings.ToLower(strings.TrimSpace(typed)) }

// User is a person's account.
type User struct {
	Principal
	SecondFactor bool `json:"second_factor"`
	ByProvider   bool `json:"by_provider" doc:"Logs in through the identity provider, which sets the role and the sites"`
}

const userColumns = `name, role, sites, totp_secret IS NOT NULL, subject IS NOT NULL`

// SaveUser creates or changes a user. An empty password leaves an existing user's as it is; a new
// one ends the user's sessions.
func (s *Store) SaveUser(ctx context.Context, p Principal, password string) error {
	p.Name = UserName(p.Name)
	if err := p.Check(); err != nil {
		return err
	}
	if p.Role == Node {
		return fault.New(fault.Invalid, "role: node is for tokens only")
	}
	old, err := s.User(ctx, p.Name)
	switch {
	case old.ByProvider:
		err = fault.New(fault.Conflict, "%s logs in through the identity provider, and is changed there", p.Name)
	case fault.KindOf(err) == fault.NotFound && From(ctx).Name == System.Name:
		err = nil // no token may keep lzh from making a user of its own
	case fault.KindOf(err) == fault.NotFound:
		err = s.checkNewUser(ctx, p.Name)
	}
	if err != nil {
		return err
	}
	defer s.forgetUser(p.Name)
	if password == "" {
		tag, err := s.pool.Exec(ctx, `UPDATE users SET role = $2, sites = $3 WHERE name = $1`, p.Name, p.Role, p.Sites)
		if err == nil && tag.RowsAffected() == 0 {
			return fault.New(fault.Invalid, "password: a new user needs one")
		}
		return err
	}
	hash, err := s.hasher.hash(ctx, password)
	if err != nil {
		return err
	}
	_, err = s.pool.Exec(ctx, `
		WITH ended AS (DELETE FROM sessions WHERE user_name = $1)
		INSERT INTO users (name, role, sites, password_hash) VALUES ($1, $2, $3, $4)
		ON CONFLICT (name) DO UPDATE SET role = $2, sites = $3, password_hash = $4`, p.Name, p.Role, p.Sites, hash)
	return err
}

// AddFirstUser makes an administrator of all sites if there is no user yet, and returns its random password, or else "".
// Of servers that start together, one succeeds.
func (s *Store) AddFirstUser(ctx context.Context, name string) (password string, err error) {
	if users, err := s.Users(ctx); err != nil || len(users) > 0 {
		return "", err
	}
	password = NewPassword()
	hash, err := s.hasher.hash(ctx, password)
	if err != nil {
		return "", err
	}
	added, err := s.pool.Exec(ctx, `INSERT INTO users (name, role, sites, password_hash) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
		name, Admin, []string{AllSites}, hash)
	if added.RowsAffected() == 0 {
		return "", err
	}
	return password, nil
}

// Users returns all users by name.
func (s *Store) Users(ctx context.Context) ([]User, error) {
	rows, _ := s.pool.Query(ctx, `SELECT `+userColumns+` FROM users ORDER BY name`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[User])
}

// User returns the user with a name as it was typed.
func (s *Store) User(ctx context.Context, name string) (User, error) {
	missing := fault.New(fault.NotFound, "there is no user %s", document.Quote(name))
	if !printable(name) {
		return User{}, missing
	}
	rows, _ := s.pool.Query(ctx, `SELECT `+userColumns+` FROM users WHERE name = $1`, UserName(name))
	user, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[User])
	if errors.Is(err, pgx.ErrNoRows) {
		return User{}, missing
	}
	return user, err
}

// DeleteUser removes a user with all sessions. What the user did stays on record under the name.
func (s *Store) DeleteUser(ctx context.Context, name string) error {
	defer s.forgetUser(name)
	_, err := s.pool.Exec(ctx, `DELETE FROM users WHERE name = $1`, name)
	return err
}

func (s *Store) forgetUser(name string) {
	s.forget(func(c credential, g grant) bool { return c.session && g.Name == name })
}
