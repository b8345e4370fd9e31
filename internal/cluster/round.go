package cluster

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres"
)

// takeConn takes a connection out of a pool for good.
func takeConn(ctx context.Context, pool *pgxpool.Pool) (*pgx.Conn, error) {
	conn, err := pool.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	return conn.Hijack(), nil
}

func closeConn(conn *pgx.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), beat)
	defer cancel()
	_ = conn.Close(ctx) // the socket is closed either way
}

// connect opens the lease's own connection, which no request can hold up.
func (m *Member) connect(ctx context.Context) (err error) {
	if m.conn, err = takeConn(ctx, m.config.Pool); err != nil {
		return err
	}
	if err = postgres.ShareClaim(ctx, m.conn); err == nil {
		err = m.lockFolder(ctx)
	}
	if err != nil {
		m.disconnect()
	}
	return err
}

// lockFolder keeps two servers from delivering spools of one name, whose records would pass for each other's.
func (m *Member) lockFolder(ctx context.Context) error {
	const key = `hashtextextended('lzh spool ' || $1, 0)`
	if m.number.Load() != 0 { // our own last connection may still have it
		_, err := m.conn.Exec(ctx, `SELECT pg_try_advisory_lock(`+key+`)`, m.config.Folder)
		return err
	}
	_, err := m.conn.Exec(ctx, `SELECT pg_advisory_lock(`+key+`)`, m.config.Folder)
	if postgres.LockRefused(err) {
		return errors.New("another server of the cluster has a copy of this data folder; give each an empty folder of its own")
	}
	return err
}

func (m *Member) disconnect() {
	if m.conn != nil {
		closeConn(m.conn)
		m.conn = nil
	}
}

// round sends a beat, does this server's part of sharing out the sites, and publishes the outcome.
func (m *Member) round(ctx context.Context) error {
	if m.conn == nil {
		if err := m.connect(ctx); err != nil {
			return err
		}
	}
	beatAt := time.Now()
	if err := m.sendBeat(ctx); err != nil {
		return err
	}
	var v view
	for _, step := range []func(context.Context, view) (bool, error){m.release, m.evict, m.take} {
		changed, err := step(ctx, v)
		if err == nil && (changed || v.servers == nil) {
			v, err = m.look(ctx)
		}
		if err != nil {
			return err
		}
	}
	m.publish(v, beatAt)
	return nil
}

func (m *Member) sendBeat(ctx context.Context) error {
	var number int64
	err := m.conn.QueryRow(ctx, `
		INSERT INTO cluster_servers AS s (session, name, version) VALUES ($1, $2, $3)
		ON CONFLICT (session) DO UPDATE SET beat = s.beat + 1 RETURNING number`, m.session, m.config.Name, m.config.Version).Scan(&number)
	if err == nil && m.number.Swap(number) != number {
		m.term.end()
		m.config.Log.Info("this server has joined the cluster", "name", m.config.Name)
	}
	return err
}

// look reads the view, and notes how long each beat has stood.
func (m *Member) look(ctx context.Context) (view, error) {
	asked := time.Now()
	v, err := readView(ctx, m.conn)
	if err != nil {
		return v, err
	}
	seen := make(map[int64]sighting, len(v.servers))
	for i, s := range v.servers {
		last, known := m.seen[s.Number]
		if !known || last.beat != s.Beat {
			last = sighting{s.Beat, time.Now()}
		}
		seen[s.Number], v.servers[i].still = last, asked.Sub(last.since)
	}
	if m.seen = seen; seen[m.number.Load()].since.IsZero() {
		return v, errors.New("the other servers have given this one up")
	}
	return v, nil
}

func (m *Member) release(ctx context.Context, _ view) (bool, error) {
	var keys []point.SiteKey
	for key, stopped := range m.leaving {
		if stopped {
			keys = append(keys, key)
		}
	}
	if keys == nil {
		return false, nil
	}
	_, err := m.conn.Exec(ctx, `
		UPDATE cluster_sites SET server = 0
		WHERE site IN (SELECT site FROM cluster_sites WHERE site = ANY ($1) AND server = $2 FOR UPDATE SKIP LOCKED)`, keys, m.number.Load())
	return true, err
}

// evict removes the servers that have fallen silent for sure. It also ends their connections, because one that is
// frozen would keep its locks for good.
func (m *Member) evict(ctx context.Context, v view) (changed bool, err error) {
	for _, s := range v.servers {
		if s.still < evictAfter {
			continue
		}
		done, err := m.conn.Exec(ctx, `
			WITH evicted AS (DELETE FROM cluster_servers WHERE number = $1 AND beat = $2 RETURNING session)
			SELECT (SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE application_name = session AND usename = current_user)
			FROM evicted`, s.Number, s.Beat)
		if err != nil {
			return false, err
		}
		if changed = true; done.RowsAffected() > 0 {
			m.config.Log.Warn("a server of the cluster is lost, and its sites move", "name", s.Name)
			m.config.Lost(s.Name)
		}
	}
	return changed, nil
}

// take enters this server for the free sites that fall to it, unless another has been quicker. It waits for no row,
// which would hold up the beat.
func (m *Member) take(ctx context.Context, v view) (bool, error) {
	var keys []point.SiteKey
	var formers []int64
	for _, s := range v.due(m.number.Load()) {
		keys, formers = append(keys, s.key), append(formers, s.server)
	}
	if keys == nil {
		return false, nil
	}
	_, err := m.conn.Exec(ctx, `
		WITH added AS (
			INSERT INTO cluster_sites (site, server) SELECT key, $3 FROM unnest($1::integer[]) key
			WHERE NOT EXISTS (SELECT FROM cluster_sites WHERE site = key) ORDER BY key ON CONFLICT DO NOTHING)
		UPDATE cluster_sites SET server = $3 WHERE site IN (
			SELECT site FROM cluster_sites WHERE (site, server) IN (SELECT * FROM unnest($1::integer[], $2::bigint[])) FOR UPDATE SKIP LOCKED)`,
		keys, formers, m.number.Load())
	return true, err
}
