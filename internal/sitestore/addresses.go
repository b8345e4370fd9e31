package sitestore

import (
	"context"

	"github.com/lzh-scada/lzh/internal/point"
)

// EverHad reports whether any revision of a site has had a point with the address.
func (s *Store) EverHad(ctx context.Context, site point.SiteKey, address string) (had bool, err error) {
	err = s.pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM points WHERE site = $1 AND address = $2)`, site, address).Scan(&had)
	return had, err
}
