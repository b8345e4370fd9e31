package receiver

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/command"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/sitestore"
	"github.com/lzh-scada/lzh/internal/spool"
)

var errUnreadable = errors.New("unreadable record")

// source is where records come from.
type source struct {
	name string         // of its cursor
	site *point.SiteKey // the only one that it may speak for; nil: any
}

// deliver stores records. If one of them can never be stored, it is found by halving and set aside.
func (r *Receiver) deliver(ctx context.Context, from source, records []spool.Record) error {
	err := r.store(ctx, from, records)
	switch {
	case !hopeless(err):
		return err
	case len(records) == 1:
		return r.reject(ctx, from, records[0], err)
	}
	half := len(records) / 2
	if err := r.deliver(ctx, from, records[:half]); err != nil {
		return err
	}
	return r.deliver(ctx, from, records[half:])
}

// hopeless reports whether err lies in the records themselves, so that trying again cannot help.
func hopeless(err error) bool {
	const dataException, constraintViolation = "22", "23"
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return strings.HasPrefix(refusal.Code, dataException) || strings.HasPrefix(refusal.Code, constraintViolation)
	}
	return errors.Is(err, errUnreadable) || errors.Is(err, history.ErrCorrupt)
}

func (r *Receiver) store(ctx context.Context, from source, records []spool.Record) error {
	var values int
	var alarms []int64
	err := r.advance(ctx, from, records, func(tx pgx.Tx, unseen []spool.Record) error {
		s, err := from.sort(unseen)
		if err != nil {
			return err
		}
		if values, err = r.History.Journal(ctx, tx, s.values); err != nil {
			return err
		}
		if alarms, err = r.Alarms.Apply(ctx, tx, time.Now(), s.alarms); err != nil {
			return err
		}
		if err := r.Commands.Apply(ctx, tx, s.commands); err != nil {
			return err
		}
		if err := r.Commands.ApplySettings(ctx, tx, s.settings); err != nil {
			return err
		}
		if err := r.Logs.Apply(ctx, tx, s.logs); err != nil {
			return err
		}
		if err := audit.Append(ctx, tx, s.audits); err != nil {
			return err
		}
		if err := r.Sites.NotePrograms(ctx, tx, s.programs); err != nil {
			return err
		}
		if r.Stored != nil {
			if err := r.Stored(ctx, tx, s.sites()); err != nil {
				return err
			}
		}
		return r.Sites.NoteAlive(ctx, tx, s.alive)
	})
	if err != nil {
		return err
	}
	r.values.Add(uint64(values))
	return r.Board.Refresh(ctx, alarms...)
}

func (r *Receiver) reject(ctx context.Context, from source, rejected spool.Record, cause error) error {
	r.log.Error("a spooled record cannot be stored; it is kept in the table spool_rejects", "sequence", rejected.Seq, "error", cause)
	return r.advance(ctx, from, []spool.Record{rejected}, func(tx pgx.Tx, _ []spool.Record) error {
		_, err := tx.Exec(ctx, `INSERT INTO spool_rejects (spool, sequence, payload, error) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`,
			from.name, rejected.Seq, rejected.Payload, cause.Error())
		return err
	})
}

// advance moves the cursor past the records, and in the same transaction has write store those that
// it was not past already.
func (r *Receiver) advance(ctx context.Context, from source, records []spool.Record, write func(tx pgx.Tx, unseen []spool.Record) error) error {
	return pgx.BeginFunc(ctx, r.Pool, func(tx pgx.Tx) error {
		var cursor uint64
		err := tx.QueryRow(ctx, `SELECT sequence FROM spool_cursors WHERE spool = $1 FOR UPDATE`, from.name).Scan(&cursor)
		if err != nil {
			return err
		}
		for len(records) > 0 && records[0].Seq <= cursor {
			records = records[1:]
		}
		if len(records) == 0 {
			return nil
		}
		if err := write(tx, records); err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `UPDATE spool_cursors SET sequence = $2 WHERE spool = $1`, from.name, records[len(records)-1].Seq)
		return err
	})
}

// sorted are records by the store that they go to.
type sorted struct {
	values   []history.Entry
	alarms   []alarm.Report
	commands []command.Report
	settings []command.SettingReport
	logs     []logbook.Report
	programs []sitestore.ProgramReport
	audits   []record.Audit
	alive    map[point.SiteKey]point.Millis
}

// sites returns those of the records that an engine goes on from.
func (s sorted) sites() []point.SiteKey {
	sites := map[point.SiteKey]bool{}
	for _, r := range s.values {
		sites[r.Site] = true
	}
	for _, r := range s.alarms {
		sites[r.Site] = true
	}
	for _, r := range s.settings {
		sites[r.Site] = true
	}
	for _, r := range s.programs {
		sites[r.Site] = true
	}
	delete(sites, alarm.NoSite)
	return slices.Collect(maps.Keys(sites))
}

func (from source) sort(records []spool.Record) (sorted, error) {
	s := sorted{alive: map[point.SiteKey]point.Millis{}}
	for _, spooled := range records {
		switch r, err := record.Decode(spooled.Payload); {
		case err != nil:
			return sorted{}, fmt.Errorf("%w: %w", errUnreadable, err)
		case from.site != nil && (r.Site != *from.site || r.Audit != nil):
			return sorted{}, fmt.Errorf("%w: it is of another site than its node", errUnreadable)
		case r.Values != nil:
			s.values = append(s.values, history.Entry{Site: r.Site, Batch: r.Values})
		case r.Alarm != nil:
			s.alarms = append(s.alarms, alarm.Report{Site: r.Site, Alarm: *r.Alarm})
		case r.Command != nil:
			s.commands = append(s.commands, command.Report{Site: r.Site, Command: *r.Command})
		case r.Setting != nil:
			s.settings = append(s.settings, command.SettingReport{Site: r.Site, Setting: *r.Setting})
		case r.Log != nil:
			s.logs = append(s.logs, logbook.Report{Site: r.Site, Log: *r.Log})
		case r.Program != nil:
			s.programs = append(s.programs, sitestore.ProgramReport{Site: r.Site, Program: *r.Program})
		case r.Audit != nil:
			s.audits = append(s.audits, *r.Audit)
		case r.Alive != nil:
			s.alive[r.Site] = r.Alive.Time
		}
	}
	return s, nil
}
