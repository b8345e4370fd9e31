package auth

import (
	"context"
	"crypto/subtle"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
)

// tokenPrefix lets people and secret scanners recognise a token.
const tokenPrefix = "lzh_"

// Token describes a bearer token, without its secret.
type Token struct {
	ID int64 `json:"id"`
	Principal
	CreatedBy string     `json:"created_by"`
	CreatedAt time.Time  `json:"created_at"`
	ExpiresAt *time.Time `json:"expires_at,omitempty"`
}

// CreateToken makes a token and returns its secret, which cannot be had again. With no time, it never expires.
func (s *Store) CreateToken(ctx context.Context, p Principal, createdBy string, expires *time.Time) (Token, string, error) {
	if err := p.Check(); err != nil {
		return Token{}, "", err
	}
	if err := checkNotOurs(p.Name); err != nil {
		return Token{}, "", err
	}
	if expires != nil && !expires.After(time.Now()) {
		return Token{}, "", fault.New(fault.Invalid, "expires_at: the time has passed")
	}
	secret := tokenPrefix + newSecret()
	token, hash := Token{Principal: p, CreatedBy: createdBy, ExpiresAt: expires}, digestOf(secret)
	err := s.pool.QueryRow(ctx, `
		INSERT INTO tokens (secret_hash, name, role, sites, created_by, expires_at)
		SELECT $1, $2, $3, $4, $5, $7 WHERE NOT EXISTS (SELECT FROM users WHERE name = $6)
		RETURNING id, created_at`, hash[:], p.Name, p.Role, p.Sites, createdBy, UserName(p.Name), expires).Scan(&token.ID, &token.CreatedAt)
	if errors.Is(err, pgx.ErrNoRows) {
		err = fault.New(fault.Conflict, "name: %s is a user, and what the token does would stand under that name; choose another", UserName(p.Name))
	}
	if err != nil {
		return Token{}, "", err
	}
	s.remember(credential{digest: hash}, grant{Principal: p, expires: expires})
	return token, secret, nil
}

// Bearer returns the principal of a token.
func (s *Store) Bearer(ctx context.Context, secret string) (Principal, error) {
	hash := digestOf(secret)
	if s.adminToken != nil && subtle.ConstantTimeCompare(hash[:], s.adminToken[:]) == 1 {
		return Principal{Name: adminTokenName, Role: Admin, Sites: []string{AllSites}}, nil
	}
	return s.resolve(ctx, credential{digest: hash}, func(ctx context.Context) (g grant, err error) {
		err = s.pool.QueryRow(ctx, `
			SELECT name, role, sites, expires_at FROM tokens
			WHERE secret_hash = $1 AND (expires_at IS NULL OR expires_at > $2)`, hash[:], time.Now()).Scan(&g.Name, &g.Role, &g.Sites, &g.expires)
		return g, err
	})
}

// Tokens returns all tokens, oldest first.
func (s *Store) Tokens(ctx context.Context) ([]Token, error) {
	rows, _ := s.pool.Query(ctx, `SELECT id, name, role, sites, created_by, created_at, expires_at FROM tokens ORDER BY id`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Token])
}

// RevokeToken ends a token.
func (s *Store) RevokeToken(ctx context.Context, id int64) error {
	var hash []byte
	err := s.pool.QueryRow(ctx, `DELETE FROM tokens WHERE id = $1 RETURNING secret_hash`, id).Scan(&hash)
	if errors.Is(err, pgx.ErrNoRows) {
		return fault.New(fault.NotFound, "there is no token %d", id)
	}
	if err == nil {
		s.forget(func(c credential, _ grant) bool { return c.digest == digest(hash) })
	}
	return err
}
