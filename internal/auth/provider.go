package auth

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
)

// ProviderSessionLife is how long a login through an identity provider lasts. lzh hears of changed groups and of
// closed accounts only at the next.
const ProviderSessionLife = 12 * time.Hour

// LoginAs starts a session for somebody whom an identity provider vouches for, with the rights that it gives now.
// The user keeps the name of the first login, which is returned.
func (s *Store) LoginAs(ctx context.Context, subject string, p Principal) (secret, name string, err error) {
	p.Name = UserName(p.Name)
	if err := p.Check(); err != nil {
		return "", "", err
	}
	err = s.pool.QueryRow(ctx, `UPDATE users SET role = $2, sites = $3 WHERE subject = $1 RETURNING name`, subject, p.Role, p.Sites).Scan(&p.Name)
	if errors.Is(err, pgx.ErrNoRows) {
		// People can often choose their name at a provider, so a name never leads into another's account.
		if err = s.checkNewUser(ctx, p.Name); err == nil {
			err = s.pool.QueryRow(ctx, `
				INSERT INTO users (name, role, sites, password_hash, subject) VALUES ($1, $2, $3, '', $4)
				ON CONFLICT DO NOTHING RETURNING name`, p.Name, p.Role, p.Sites, subject).Scan(&p.Name)
		}
	}
	if errors.Is(err, pgx.ErrNoRows) || fault.KindOf(err) == fault.Conflict {
		err = fault.New(fault.Conflict, "another user or a token has the name %s; an administrator must delete that one first", p.Name)
	}
	if err != nil {
		return "", p.Name, err
	}
	s.forgetUser(p.Name)
	secret, err = s.startSession(ctx, p, ProviderSessionLife)
	return secret, p.Name, err
}

// EndSessionsOf logs an identity provider's user out everywhere.
func (s *Store) EndSessionsOf(ctx context.Context, subject string) error {
	rows, _ := s.pool.Query(ctx, `DELETE FROM sessions USING users WHERE name = user_name AND subject = $1 RETURNING name`, subject)
	names, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if len(names) > 0 {
		s.forgetUser(names[0])
	}
	return err
}
