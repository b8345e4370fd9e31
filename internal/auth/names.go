package auth

import (
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
)

// The names on record for those who are neither a user nor a stored token.
const (
	adminTokenName = "admin-token"
	// CommandLine is followed by the name of the system's user.
	CommandLine = "command line"
)

// checkNotOurs refuses a name under which lzh itself puts things on record.
func checkNotOurs(name string) error {
	if name = UserName(name); name == System.Name || name == adminTokenName || strings.HasPrefix(name, CommandLine) {
		return fault.New(fault.Conflict, "name: lzh uses %s in its own records; choose another", name)
	}
	return nil
}

// checkNewUser refuses a name under which the records could not tell a user from a token or from lzh.
func (s *Store) checkNewUser(ctx context.Context, name string) error {
	if err := checkNotOurs(name); err != nil {
		return err
	}
	// Which letters the database folds depends on its locale.
	rows, _ := s.pool.Query(ctx, `SELECT DISTINCT name FROM tokens`)
	tokens, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if slices.ContainsFunc(tokens, func(token string) bool { return UserName(token) == name }) {
		return fault.New(fault.Conflict, "name: %s is a token, and what the user does would stand under that name; choose another, or revoke the token", name)
	}
	return err
}
