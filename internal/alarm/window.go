package alarm

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
)

// MaxWindow is the length of the longest maintenance window.
const MaxWindow = 31 * 24 * time.Hour

// Window is a time of maintenance, in which the alarms of a site or plant are held.
type Window struct {
	ID        int64
	Site      point.SiteKey
	Plant     string // "": the whole site
	From      time.Time
	To        time.Time // before From if it was called off
	PlannedTo time.Time
	Reason    string
	CreatedBy string
	CreatedAt time.Time
	EndedBy   string // if it was ended early
}

// selectWindows has the columns in the order of Window's fields.
const selectWindows = `
	SELECT id, site, plant, starts_at, ends_at, planned_end, reason, created_by, created_at, ended_by FROM maintenance_windows `

// covers reports whether the window holds an alarm at a time. One that had cleared before has nothing to
// do with the work.
func (w *Window) covers(a *Alarm, at time.Time) bool {
	return allows(w.Plant, a.Plant) && !at.Before(w.From) && at.Before(w.To) && (a.Active() || !a.ClearedAt.Before(w.From))
}

// PlanWindow stores a window with the site, plant and times of w. The act's comment is its reason. It
// cannot reach into the past, so an earlier start becomes the present.
func (s *Store) PlanWindow(ctx context.Context, act Act, w Window) (Window, []int64, error) {
	if present := act.Now.Truncate(time.Second); w.From.Before(present) {
		w.From = present
	}
	if !w.To.After(w.From) || !w.To.After(act.Now) || w.To.Sub(w.From) > MaxWindow {
		return Window{}, nil, fault.New(fault.Invalid, "to: give a time in the future, and up to %d days after from", MaxWindow/(24*time.Hour))
	}
	w.PlannedTo, w.Reason, w.CreatedBy, w.CreatedAt = w.To, act.Comment, act.By, act.Now
	changed, err := s.write(ctx, func(tx pgx.Tx) ([]int64, error) {
		err := tx.QueryRow(ctx, `
			INSERT INTO maintenance_windows (site, plant, starts_at, ends_at, planned_end, reason, created_by, created_at)
			VALUES ($1, $2, $3, $4, $4, $5, $6, $7) RETURNING id`,
			w.Site, w.Plant, w.From, w.To, w.Reason, w.CreatedBy, w.CreatedAt).Scan(&w.ID)
		if err != nil {
			return nil, err
		}
		return reviewSites(ctx, tx, act.Now, w.Site)
	})
	return w, changed, err
}

// EndWindow ends a site's window now, or calls it off if it has not begun.
func (s *Store) EndWindow(ctx context.Context, act Act, site point.SiteKey, id int64) (w Window, changed []int64, err error) {
	changed, err = s.write(ctx, func(tx pgx.Tx) (_ []int64, err error) {
		rows, _ := tx.Query(ctx, selectWindows+`WHERE site = $1 AND id = $2`, site, id)
		switch w, err = pgx.CollectOneRow(rows, pgx.RowToStructByPos[Window]); {
		case errors.Is(err, pgx.ErrNoRows):
			return nil, fault.New(fault.NotFound, "this site has no maintenance window %d", id)
		case err != nil:
			return nil, err
		case !w.To.After(act.Now):
			return nil, fault.New(fault.Conflict, "maintenance window %d has ended already", id)
		}
		w.To, w.EndedBy = act.Now.Truncate(time.Millisecond), act.By
		if _, err := tx.Exec(ctx, `UPDATE maintenance_windows SET ends_at = $2, ended_by = $3 WHERE id = $1`, id, w.To, w.EndedBy); err != nil {
			return nil, err
		}
		return reviewSites(ctx, tx, act.Now, site)
	})
	return w, changed, err
}

// Windows returns the sites' windows that end after a time, newest first. A before of 0 means any id.
func (s *Store) Windows(ctx context.Context, sites []point.SiteKey, endAfter time.Time, before int64, limit int) ([]Window, error) {
	rows, _ := s.pool.Query(ctx, selectWindows+`WHERE site = ANY($1) AND ends_at > $2 AND ($3::bigint = 0 OR id < $3) ORDER BY id DESC LIMIT $4`,
		sites, endAfter, before, limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Window])
}
