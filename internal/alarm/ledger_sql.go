package alarm

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
)

const (
	alarmColumns = `id, site, point, device, condition, superseded, level, severity, facts, class, priority, instruction, plant,
		suppressed_by, count, raised_at, last_raised_at, stood_since, cleared_at, attention_at, shown, acknowledged_at,
		acknowledged_by, comment, assignee, hold, hold_until, hold_by, hold_note, hold_cause, hold_severity`
	selectAlarms = `SELECT ` + alarmColumns + ` FROM alarms `
	isOpen       = `(cleared_at IS NULL OR acknowledged_at IS NULL)`

	// lockAlarms makes writers take turns: one alarm's hold depends on others, and ids are counted up
	// in memory.
	lockAlarms = `SELECT pg_advisory_xact_lock('alarms'::regclass::oid::bigint)`
)

// fields are in the order of alarmColumns.
func (a *Alarm) fields() []any {
	return []any{
		&a.ID, &a.Site, &a.Point, &a.Device, &a.Condition, &a.superseded, &a.Level, &a.Severity, &a.Facts, &a.Class, &a.Priority, &a.Instruction, &a.Plant,
		&a.SuppressedBy, &a.Count, &a.RaisedAt, &a.LastRaisedAt, &a.stoodSince, &a.ClearedAt, &a.AttentionAt, &a.shown, &a.AcknowledgedAt,
		&a.AcknowledgedBy, &a.Comment, &a.Assignee, &a.Hold.Reason, &a.Hold.Until, &a.Hold.By, &a.Hold.Note, &a.Hold.Cause, &a.Hold.severity,
	}
}

func scanAlarm(row pgx.CollectableRow) (a Alarm, err error) {
	err = row.Scan(a.fields()...)
	return a, err
}

func columnNames(list string) []string { return strings.Fields(strings.ReplaceAll(list, ",", " ")) }

var upsertAlarm = func() string {
	var values, updates []string
	for i, name := range columnNames(alarmColumns) {
		values, updates = append(values, "$"+strconv.Itoa(i+1)), append(updates, name+" = excluded."+name)
	}
	return `INSERT INTO alarms (` + alarmColumns + `) VALUES (` + strings.Join(values, ", ") + `)
		ON CONFLICT (id) DO UPDATE SET ` + strings.Join(updates[1:], ", ")
}()

// scope says what a transaction is about.
type scope struct {
	reports []Report
	ids     []int64
	sites   []point.SiteKey // all their open and held alarms
}

// revise reads a ledger, plays the scope's reports, lets change work on it, and writes it back. It
// returns the ids of the alarms changed.
func revise(ctx context.Context, tx pgx.Tx, now time.Time, about scope, change func(*ledger) error) ([]int64, error) {
	l := newLedger(now.Truncate(time.Millisecond))
	if _, err := tx.Exec(ctx, lockAlarms); err != nil {
		return nil, err
	}
	if err := l.read(ctx, tx, about); err != nil {
		return nil, err
	}
	for _, r := range about.reports {
		l.report(r)
	}
	if change != nil {
		if err := change(l); err != nil {
			return nil, err
		}
	}
	return l.write(ctx, tx)
}

func (l *ledger) read(ctx context.Context, tx pgx.Tx, about scope) error {
	if err := tx.QueryRow(ctx, `SELECT coalesce(max(id), 0) FROM alarms`).Scan(&l.lastID); err != nil {
		return err
	}
	if len(about.ids) > 0 {
		if err := l.readWhere(ctx, tx, `id = ANY($1)`, about.ids); err != nil {
			return err
		}
	}
	if len(about.sites) > 0 {
		if err := l.readWhere(ctx, tx, `site = ANY($1) AND (`+isOpen+` OR hold <> '')`, about.sites); err != nil {
			return err
		}
	}

	sites, subjects, since := map[point.SiteKey]bool{}, map[subject]bool{}, l.now
	for _, a := range l.alarms {
		sites[a.Site] = true
	}
	for _, r := range about.reports {
		sites[r.Site], subjects[subjectOf(r.Site, r.Cause)], since = true, true, earlier(since, r.Time.Time())
		for _, cause := range r.Handling.SuppressedBy {
			subjects[subjectOf(r.Site, cause)] = true
		}
	}
	keys := slices.Collect(maps.Keys(sites))
	if err := l.readWhere(ctx, tx, `site = ANY($1) AND `+isOpen+` AND jsonb_typeof(suppressed_by) = 'array'`, keys); err != nil {
		return err
	}
	for _, a := range l.alarms {
		for _, cause := range a.SuppressedBy {
			subjects[subjectOf(a.Site, cause)] = true
		}
	}
	if err := l.readSubjects(ctx, tx, subjects); err != nil {
		return err
	}
	for _, a := range l.alarms {
		if !a.shown && a.Active() {
			since = earlier(since, a.LastRaisedAt)
		}
	}
	rows, _ := tx.Query(ctx, selectWindows+`WHERE site = ANY($1) AND ends_at > $2 ORDER BY id`, keys, since)
	windows, err := pgx.CollectRows(rows, pgx.RowToAddrOfStructByPos[Window])
	for _, w := range windows {
		l.windows[w.Site] = append(l.windows[w.Site], w)
	}
	return err
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func (l *ledger) readSubjects(ctx context.Context, tx pgx.Tx, subjects map[subject]bool) error {
	var sites []point.SiteKey
	var points, devices []string
	for s := range subjects {
		sites, points, devices = append(sites, s.site), append(points, s.point), append(devices, s.device)
	}
	return l.readWhere(ctx, tx, `NOT superseded AND (site, point, device) IN (SELECT * FROM unnest($1::integer[], $2::text[], $3::text[]))`,
		sites, points, devices)
}

func (l *ledger) readWhere(ctx context.Context, tx pgx.Tx, condition string, args ...any) error {
	// A plan kept from when the table was empty would be quadratic in a flood, so each call is planned.
	rows, _ := tx.Query(ctx, selectAlarms+`WHERE `+condition+` ORDER BY id`, append([]any{pgx.QueryExecModeCacheDescribe}, args...)...)
	alarms, err := pgx.CollectRows(rows, scanAlarm)
	for i := range alarms {
		l.add(&alarms[i])
	}
	return err
}

func (l *ledger) write(ctx context.Context, tx pgx.Tx) (ids []int64, err error) {
	var upserts pgx.Batch
	for _, a := range l.close() {
		upserts.Queue(upsertAlarm, a.fields()...)
		ids = append(ids, a.ID)
	}
	if len(ids) == 0 {
		return nil, nil
	}
	if err := tx.SendBatch(ctx, &upserts).Close(); err != nil {
		return nil, err
	}
	_, err = tx.CopyFrom(ctx, pgx.Identifier{"alarm_events"}, append(columnNames(eventColumns), "alarm"),
		pgx.CopyFromSlice(len(l.events), func(i int) ([]any, error) {
			return append(l.events[i].fields(), l.events[i].alarm.ID), nil
		}))
	return ids, err
}
