// Package nodestore keeps what was last heard of each building node, so that a restart of the centre does not
// forget it.
package nodestore

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
)

// Contact is the last word of a node. It is zero for one that has never called.
type Contact struct {
	Time    point.Millis `json:"time"`
	Address string       `json:"address"` // that it called from
	Hello   link.Hello   `json:"hello"`
	Status  link.Status  `json:"status"`
}

// Save stores a site's last contact.
func Save(ctx context.Context, pool *pgxpool.Pool, site point.SiteKey, contact Contact) error {
	_, err := pool.Exec(ctx, `INSERT INTO nodes (site, contact) VALUES ($1, $2) ON CONFLICT (site) DO UPDATE SET contact = $2`, site, contact)
	return err
}

// Load returns a site's last contact.
func Load(ctx context.Context, pool *pgxpool.Pool, site point.SiteKey) (contact Contact, err error) {
	err = pool.QueryRow(ctx, `SELECT contact FROM nodes WHERE site = $1`, site).Scan(&contact)
	if errors.Is(err, pgx.ErrNoRows) {
		err = nil
	}
	return contact, err
}
