package alarm

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Filter selects alarms. Apart from Sites and Limit, a zero field selects all.
type Filter struct {
	Sites     []point.SiteKey
	Point     string
	Class     record.Class
	Priority  record.Priority
	Assignee  string
	Open      *bool
	Held      *bool
	Attention *bool // see Alarm.NeedsAttention
	Cause     int64 // the alarm that suppresses them
	Before    int64 // only ids below this one
	Limit     int
}

// matches is for the board what Store.List is for the database. It leaves the sites to its caller.
func (f *Filter) matches(a *Alarm) bool {
	return allows(f.Point, a.Point) && allows(f.Class, a.Class) && allows(f.Priority, a.Priority) &&
		allows(f.Assignee, a.Assignee) && allows(f.Cause, a.Hold.Cause) && (f.Before == 0 || a.ID < f.Before) &&
		(f.Open == nil || *f.Open == a.Open()) && (f.Held == nil || *f.Held == a.Held()) &&
		(f.Attention == nil || *f.Attention == a.NeedsAttention())
}

func allows[T comparable](wanted, got T) bool { return wanted == *new(T) || wanted == got }

// List returns alarms, newest first.
func (s *Store) List(ctx context.Context, f Filter) ([]Alarm, error) {
	rows, _ := s.pool.Query(ctx, selectAlarms+`
		WHERE site = ANY($1) AND ($2 = '' OR point = $2) AND ($3 = '' OR class = $3) AND ($4 = '' OR priority = $4)
			AND ($5 = '' OR assignee = $5) AND ($6::bigint = 0 OR hold_cause = $6) AND ($7::bigint = 0 OR id < $7)
			AND ($8::boolean IS NULL OR `+isOpen+` = $8) AND ($9::boolean IS NULL OR (hold <> '') = $9)
			AND ($10::boolean IS NULL OR (acknowledged_at IS NULL AND hold = '') = $10)
		ORDER BY id DESC LIMIT $11`, pgx.QueryExecModeCacheDescribe,
		f.Sites, f.Point, f.Class, f.Priority, f.Assignee, f.Cause, f.Before, f.Open, f.Held, f.Attention, f.Limit)
	return pgx.CollectRows(rows, scanAlarm)
}
