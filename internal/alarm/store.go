package alarm

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

const (
	// selectAlarms has the columns in the order of Alarm's fields.
	selectAlarms = `
		SELECT id, site, point, device, condition, level, severity, facts, count, raised_at, last_raised_at,
			cleared_at, acknowledged_at, acknowledged_by, comment
		FROM alarms `
	isOpen = `(cleared_at IS NULL OR acknowledged_at IS NULL)`
)

// Store keeps alarms in the database.
type Store struct{ pool *pgxpool.Pool }

// NewStore returns the store.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool: pool} }

// Report is an engine's news with its site.
type Report struct {
	Site point.SiteKey
	record.Alarm
}

// Apply records engines' news in the caller's transaction, and returns the ids of the alarms changed.
func (s *Store) Apply(ctx context.Context, tx pgx.Tx, reports []Report) ([]int64, error) {
	type key struct {
		site point.SiteKey
		record.Cause
	}
	var order []key
	byCause := map[key][]record.Alarm{}
	for _, r := range reports {
		k := key{r.Site, r.Cause}
		if byCause[k] == nil {
			order = append(order, k)
		}
		byCause[k] = append(byCause[k], r.Alarm)
	}
	var changed []int64
	for _, k := range order {
		ids, err := applyToCause(ctx, tx, k.site, k.Cause, byCause[k])
		if err != nil {
			return nil, err
		}
		changed = append(changed, ids...)
	}
	return changed, nil
}

// applyToCause plays all the news of one cause, and writes each row that it passes through once.
func applyToCause(ctx context.Context, tx pgx.Tx, site point.SiteKey, cause record.Cause, news []record.Alarm) ([]int64, error) {
	rows, _ := tx.Query(ctx, selectAlarms+`WHERE site = $1 AND point = $2 AND device = $3 AND condition = $4 AND `+isOpen+` FOR UPDATE`,
		site, cause.Point, cause.Device, cause.Condition)
	a, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[Alarm])
	if errors.Is(err, pgx.ErrNoRows) {
		a = Alarm{Site: site, Cause: cause}
	} else if err != nil {
		return nil, err
	}
	var changed []int64
	var events []Event
	for i, n := range news {
		if event, ok := a.apply(n); ok {
			events = append(events, event)
		}
		if len(events) > 0 && (!a.Open() || i == len(news)-1) {
			if err := save(ctx, tx, &a, events); err != nil {
				return nil, err
			}
			changed = append(changed, a.ID)
			a, events = Alarm{Site: site, Cause: cause}, nil
		}
	}
	return changed, nil
}

// save writes an alarm, giving it an id if it is new, and the events that led to it.
func save(ctx context.Context, tx pgx.Tx, a *Alarm, events []Event) (err error) {
	if a.ID == 0 {
		err = tx.QueryRow(ctx, `
			INSERT INTO alarms (site, point, device, condition, level, severity, facts, count, raised_at, last_raised_at, cleared_at)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) RETURNING id`,
			a.Site, a.Point, a.Device, a.Condition, a.Level, a.Severity, a.Facts, a.Count, a.RaisedAt, a.LastRaisedAt, a.ClearedAt,
		).Scan(&a.ID)
	} else {
		_, err = tx.Exec(ctx, `
			UPDATE alarms SET level = $2, severity = $3, facts = $4, count = $5, last_raised_at = $6, cleared_at = $7,
				acknowledged_at = $8, acknowledged_by = $9, comment = $10
			WHERE id = $1`,
			a.ID, a.Level, a.Severity, a.Facts, a.Count, a.LastRaisedAt, a.ClearedAt, a.AcknowledgedAt, a.AcknowledgedBy, a.Comment)
	}
	if err != nil {
		return err
	}
	var inserts pgx.Batch
	for _, e := range events {
		inserts.Queue(`INSERT INTO alarm_events (alarm, time, kind, severity, value, actor, comment) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
			a.ID, e.Time, e.Kind, e.Severity, e.Value, e.Actor, e.Comment)
	}
	return tx.SendBatch(ctx, &inserts).Close()
}

// Acknowledge notes who has seen an alarm, and returns it. The first acknowledgement stands.
func (s *Store) Acknowledge(ctx context.Context, id int64, at time.Time, actor, comment string) (a Alarm, err error) {
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		rows, _ := tx.Query(ctx, selectAlarms+`WHERE id = $1 FOR UPDATE`, id)
		if a, err = collectOne(rows, id); err != nil {
			return err
		}
		if event, ok := a.acknowledge(at, actor, comment); ok {
			return save(ctx, tx, &a, []Event{event})
		}
		return nil
	})
	return a, err
}

// Get returns an alarm.
func (s *Store) Get(ctx context.Context, id int64) (Alarm, error) {
	rows, _ := s.pool.Query(ctx, selectAlarms+`WHERE id = $1`, id)
	return collectOne(rows, id)
}

func collectOne(rows pgx.Rows, id int64) (Alarm, error) {
	a, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[Alarm])
	if errors.Is(err, pgx.ErrNoRows) {
		err = fault.New(fault.NotFound, "there is no alarm %d", id)
	}
	return a, err
}

// Filter selects alarms.
type Filter struct {
	Sites  []point.SiteKey
	Point  string // "": of any point or device
	Open   *bool  // nil: open or not
	Before int64  // only ids below this one; 0: all
	Limit  int
}

// List returns alarms, newest first.
func (s *Store) List(ctx context.Context, f Filter) ([]Alarm, error) {
	where := `WHERE site = ANY($1) AND ($2 = '' OR point = $2) AND ($3::bigint = 0 OR id < $3)`
	if f.Open != nil && *f.Open {
		where += ` AND ` + isOpen
	} else if f.Open != nil {
		where += ` AND NOT ` + isOpen
	}
	rows, _ := s.pool.Query(ctx, selectAlarms+where+` ORDER BY id DESC LIMIT $4`, f.Sites, f.Point, f.Before, f.Limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Alarm])
}

// Events returns the last things that happened to an alarm, oldest first.
func (s *Store) Events(ctx context.Context, id int64, limit int) ([]Event, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT time, kind, severity, value, actor, comment
		FROM (SELECT * FROM alarm_events WHERE alarm = $1 ORDER BY id DESC LIMIT $2) last ORDER BY id`, id, limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Event])
}

// Standing returns the conditions that stand at a site, for its engine to take over.
func (s *Store) Standing(ctx context.Context, site point.SiteKey) ([]record.Alarm, error) {
	rows, _ := s.pool.Query(ctx, `SELECT point, device, condition, level FROM alarms WHERE site = $1 AND cleared_at IS NULL ORDER BY id`, site)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (a record.Alarm, err error) {
		err = row.Scan(&a.Point, &a.Device, &a.Condition, &a.Severity)
		return a, err
	})
}

// current returns the alarms with the given ids, or with nil all open ones.
func (s *Store) current(ctx context.Context, ids []int64) ([]Alarm, error) {
	var rows pgx.Rows
	if ids == nil {
		rows, _ = s.pool.Query(ctx, selectAlarms+`WHERE `+isOpen)
	} else {
		rows, _ = s.pool.Query(ctx, selectAlarms+`WHERE id = ANY($1) ORDER BY id`, ids)
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Alarm])
}
