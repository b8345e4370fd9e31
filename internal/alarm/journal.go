package alarm

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Entry is an event with the alarm that it happened to.
type Entry struct {
	ID, Alarm int64
	Site      point.SiteKey
	Of        record.Cause
	Class     record.Class
	Event
}

// JournalFilter selects events. Apart from Sites and Limit, a zero field selects all.
type JournalFilter struct {
	Sites    []point.SiteKey
	Point    string
	Class    record.Class
	Priority record.Priority
	Kind     EventKind
	Actor    string
	From, To *time.Time
	Text     string // in the alarm's text, point or device, or in the comment, whatever the case
	Before   int64  // only ids below this one
	Limit    int
}

// Journal returns events across alarms, the last recorded first.
func (s *Store) Journal(ctx context.Context, f JournalFilter) ([]Entry, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT id, alarm, site, point, device, condition, class, `+eventColumns+`
		FROM alarm_events JOIN (SELECT id AS alarm, site, point, device, condition, class FROM alarms) a USING (alarm)
		WHERE site = ANY($1) AND ($2 = '' OR point = $2) AND ($3 = '' OR class = $3) AND ($4 = '' OR priority = $4)
			AND ($5 = '' OR kind = $5) AND ($6 = '' OR lower(actor) = lower($6))
			AND ($7::timestamptz IS NULL OR time >= $7) AND ($8::timestamptz IS NULL OR time < $8)
			AND ($9 = '' OR strpos(lower(concat_ws(' ', text, point, device, comment)), lower($9)) > 0)
			AND ($10::bigint = 0 OR id < $10)
		ORDER BY id DESC LIMIT $11`, pgx.QueryExecModeCacheDescribe,
		f.Sites, f.Point, f.Class, f.Priority, f.Kind, f.Actor, f.From, f.To, f.Text, f.Before, f.Limit)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (e Entry, err error) {
		err = row.Scan(append([]any{&e.ID, &e.Alarm, &e.Site, &e.Of.Point, &e.Of.Device, &e.Of.Condition, &e.Class}, e.fields()...)...)
		return e, err
	})
}

// Events returns the last things that happened to an alarm, oldest first.
func (s *Store) Events(ctx context.Context, id int64, limit int) ([]Event, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT `+eventColumns+` FROM (SELECT * FROM alarm_events WHERE alarm = $1 ORDER BY id DESC LIMIT $2) last ORDER BY id`, id, limit)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (e Event, err error) {
		err = row.Scan(e.fields()...)
		return e, err
	})
}
