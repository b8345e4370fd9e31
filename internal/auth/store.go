package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/fault"
)

const (
	// MinAdminToken is the least length of the token given at start.
	MinAdminToken = 24
	// recheckAfter is how long a secret is trusted before the database is asked about it again.
	recheckAfter = 5 * time.Second
	// recheckPatience is how long that may take before the last answer is used instead.
	recheckPatience = time.Second
)

var errUnknownSecret = fault.New(fault.Unauthenticated, "the token or session is unknown, expired or revoked")

// digest is what is kept of a secret. Secrets are random and long, so a fast hash protects them.
type digest [sha256.Size]byte

func digestOf(secret string) digest { return sha256.Sum256([]byte(secret)) }

func newSecret() string { return rand.Text() + rand.Text() }

// Store keeps users, sessions and tokens. It remembers the secrets that it has accepted, so that
// whoever is logged in keeps seeing live values while the database is away.
type Store struct {
	pool       *pgxpool.Pool
	adminToken *digest
	hasher     hasher
	throttle   throttle

	mu    sync.Mutex
	known map[credential]grant
}

// credential is a secret with its use; a session's secret is no bearer token.
type credential struct {
	digest  digest
	session bool
}

type grant struct {
	Principal
	expires *time.Time // nil: never
	checked time.Time
}

func (g grant) expired(now time.Time) bool { return g.expires != nil && !now.Before(*g.expires) }

// NewStore returns the store. If adminToken is not empty, it is an administrator's bearer token.
func NewStore(pool *pgxpool.Pool, adminToken string) (*Store, error) {
	s := &Store{pool: pool, hasher: newHasher(), known: map[credential]grant{}}
	if adminToken != "" {
		if err := CheckAdminToken(adminToken); err != nil {
			return nil, err
		}
		s.adminToken = new(digestOf(adminToken))
	}
	return s, nil
}

// Recall remembers all tokens and sessions, so that one not used since the start also works while the
// database is away.
func (s *Store) Recall(ctx context.Context) error {
	rows, _ := s.pool.Query(ctx, `
		SELECT secret_hash, name, role, sites, expires_at, false FROM tokens UNION ALL
		SELECT secret_hash, name, role, sites, expires_at, true FROM sessions JOIN users ON name = user_name`)
	for rows.Next() {
		var hash []byte
		var g grant
		var session bool
		if err := rows.Scan(&hash, &g.Name, &g.Role, &g.Sites, &g.expires, &session); err != nil {
			return err
		}
		s.remember(credential{digest: digest(hash), session: session}, g)
	}
	return rows.Err()
}

// Doubt has each secret checked against the database at its next use.
func (s *Store) Doubt() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c, g := range s.known {
		g.checked = time.Time{}
		s.known[c] = g
	}
}

// CheckAdminToken refuses a token that is short enough to be guessed.
func CheckAdminToken(token string) error {
	if len(token) < MinAdminToken {
		return fmt.Errorf("the administrator's token has %d characters; it needs at least %d", len(token), MinAdminToken)
	}
	return nil
}

// resolve returns the principal of a credential, from memory or through lookUp.
func (s *Store) resolve(ctx context.Context, c credential, lookUp func(context.Context) (grant, error)) (Principal, error) {
	now := time.Now()
	s.mu.Lock()
	remembered, known := s.known[c]
	known = known && !remembered.expired(now)
	fresh := known && now.Sub(remembered.checked) < recheckAfter
	if known && !fresh {
		remembered.checked = now // one request checks; the others need not wait for it
		s.known[c] = remembered
	}
	s.mu.Unlock()
	if fresh {
		return remembered.Principal, nil
	}

	if known {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, recheckPatience)
		defer cancel()
	}
	found, err := lookUp(ctx)
	switch {
	case err == nil:
		s.remember(c, found)
		return found.Principal, nil
	case errors.Is(err, pgx.ErrNoRows):
		s.forget(func(other credential, _ grant) bool { return other == c })
		return Principal{}, errUnknownSecret
	case known:
		return remembered.Principal, nil
	default:
		return Principal{}, err
	}
}

func (s *Store) remember(c credential, g grant) {
	s.mu.Lock()
	defer s.mu.Unlock()
	g.checked = time.Now()
	s.known[c] = g
}

func (s *Store) forget(matches func(credential, grant) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.known, matches)
}
