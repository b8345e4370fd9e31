package auth

import (
	"context"
	"encoding/hex"
	"errors"
	"math"
	"net/netip"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
)

// SessionLife is how long a login lasts.
const SessionLife = 14 * 24 * time.Hour

var errWrongLogin = fault.New(fault.Unauthenticated, "the name or the password is wrong")

// Login checks a password, and returns the secret of a new session. For a user with a second factor, the error is
// a *CodeNeeded.
func (s *Store) Login(ctx context.Context, client netip.Addr, name, password string) (string, error) {
	a, err := s.verify(ctx, client, UserName(name), password)
	if err != nil {
		return "", err
	}
	if a.secret != "" {
		return "", &CodeNeeded{ticketOf(a.Name, time.Now().Add(ticketLife).Unix(), a.passwordHash, a.secret)}
	}
	return s.startSession(ctx, a.Principal, SessionLife)
}

func (s *Store) startSession(ctx context.Context, p Principal, life time.Duration) (string, error) {
	now, secret := time.Now(), newSecret()
	hash, expires := digestOf(secret), now.Add(life)
	_, err := s.pool.Exec(ctx, `
		WITH expired AS (DELETE FROM sessions WHERE expires_at < $4)
		INSERT INTO sessions (secret_hash, user_name, expires_at) VALUES ($1, $2, $3)`, hash[:], p.Name, expires, now)
	if err != nil {
		return "", err
	}
	s.forget(func(_ credential, g grant) bool { return g.expired(now) })
	s.remember(credential{digest: hash, session: true}, grant{Principal: p, expires: &expires})
	return secret, nil
}

// ChangePassword sets the password of a user who knows the old one, and ends all the user's sessions.
func (s *Store) ChangePassword(ctx context.Context, client netip.Addr, name, oldPassword, newPassword string) error {
	a, err := s.verify(ctx, client, name, oldPassword)
	if err != nil {
		return err
	}
	if newPassword == "" {
		return fault.New(fault.Invalid, "password: the new one is missing")
	}
	return s.SaveUser(ctx, a.Principal, newPassword)
}

// account is a user with the secrets that prove it.
type account struct {
	Principal
	passwordHash string
	secret       string // of the second factor, or ""
}

func (s *Store) account(ctx context.Context, name string) (a account, err error) {
	err = s.pool.QueryRow(ctx, `SELECT name, role, sites, password_hash, coalesce(totp_secret, '') FROM users WHERE name = $1`, name).
		Scan(&a.Name, &a.Role, &a.Sites, &a.passwordHash, &a.secret)
	return a, err
}

func (s *Store) verify(ctx context.Context, client netip.Addr, name, password string) (account, error) {
	if name == "" || len(name) > 4*maxName || !printable(name) || len(password) > 4*MaxPassword {
		return account{}, errWrongLogin
	}
	if wait := s.throttle.attempt(time.Now(), client, name); wait > 0 {
		return account{}, fault.New(fault.Throttled, "too many wrong passwords; try again in %.0f seconds", math.Ceil(wait.Seconds()))
	}
	a, err := s.account(ctx, name)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		s.throttle.forgive(client, name)
		return account{}, err
	}
	right, err := s.hasher.matches(ctx, password, a.passwordHash)
	if err != nil {
		return account{}, err
	}
	if !right {
		return account{}, errWrongLogin
	}
	s.throttle.forgive(client, name)
	return a, nil
}

// Session returns the user of a session.
func (s *Store) Session(ctx context.Context, secret string) (Principal, error) {
	hash := digestOf(secret)
	return s.resolve(ctx, credential{digest: hash, session: true}, func(ctx context.Context) (g grant, err error) {
		err = s.pool.QueryRow(ctx, `
			SELECT name, role, sites, expires_at FROM sessions JOIN users ON name = user_name
			WHERE secret_hash = $1 AND expires_at > $2`, hash[:], time.Now()).Scan(&g.Name, &g.Role, &g.Sites, &g.expires)
		return g, err
	})
}

// Logout ends a session.
func (s *Store) Logout(ctx context.Context, secret string) error {
	hash := digestOf(secret)
	defer s.forget(func(c credential, _ grant) bool { return c.digest == hash })
	_, err := s.pool.Exec(ctx, `DELETE FROM sessions WHERE secret_hash = $1`, hash[:])
	return err
}

// CSRFToken returns the token that a session's pages must send with every change. Another site can
// make a browser send the session's cookie, but cannot learn this.
func CSRFToken(sessionSecret string) string {
	hash := digestOf("csrf:" + sessionSecret)
	return hex.EncodeToString(hash[:16])
}
