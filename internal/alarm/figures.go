package alarm

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// The measures of ISA-18.2.
const (
	// RateInterval is the interval in which alarms are counted.
	RateInterval = 10 * time.Minute
	// FloodAbove is the most alarms in one interval that are no flood.
	FloodAbove = 10
	// StandingAfter is how long an alarm must be active to count as standing.
	StandingAfter = 24 * time.Hour

	worstListed    = 10
	standingListed = 100
)

// Count is how often alarms were raised in a span of time.
type Count struct {
	From   time.Time `json:"from"`
	To     time.Time `json:"to"`
	Raised int       `json:"raised" doc:"Without those that were held"`
	Held   int       `json:"held"`
}

// Offender is a cause that was raised often.
type Offender struct {
	Site point.SiteKey
	record.Cause
	Subject string
	Alarm   int64 // its last in the span
	Raised  int   // held or not
}

// Response is how long alarms waited for their acknowledgement, in seconds.
type Response struct {
	Count  int      `json:"count"`
	Median *float64 `json:"median" doc:"Seconds"`
	P90    *float64 `json:"p90" doc:"The 90th percentile, in seconds"`
}

// Figures tell how well an alarm system serves its operators.
type Figures struct {
	Intervals     []Count // those with any alarms
	Worst         []Offender
	Standing      []Alarm // now, whatever the span; the oldest
	StandingCount int
	Response      Response
}

// Floods returns each run of intervals with more than FloodAbove alarms.
func Floods(intervals []Count) []Count {
	floods := []Count{}
	for _, c := range intervals {
		switch last := len(floods) - 1; {
		case c.Raised <= FloodAbove:
		case last >= 0 && floods[last].To.Equal(c.From):
			floods[last] = Count{From: floods[last].From, To: c.To, Raised: floods[last].Raised + c.Raised, Held: floods[last].Held + c.Held}
		default:
			floods = append(floods, c)
		}
	}
	return floods
}

// Figures works out the figures of sites for a span.
func (s *Store) Figures(ctx context.Context, now time.Time, sites []point.SiteKey, from, to time.Time) (f Figures, err error) {
	const inSpan = ` FROM alarm_events e JOIN alarms a ON a.id = e.alarm WHERE site = ANY($1) AND time >= $2 AND time < $3 `
	const standing = `WHERE site = ANY($1) AND cleared_at IS NULL AND last_raised_at < $2`
	var queries pgx.Batch
	queries.Queue(`
		SELECT start, start + $4, count(*) FILTER (WHERE hold = ''), count(*) FILTER (WHERE hold <> '')
		FROM (SELECT date_bin($4::interval, time, timestamptz 'epoch') AS start, e.hold`+inSpan+`AND kind = 'raised') raises
		GROUP BY start ORDER BY start`, sites, from, to, RateInterval,
	).Query(func(rows pgx.Rows) (err error) {
		f.Intervals, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Count])
		return err
	})
	queries.Queue(`
		SELECT site, point, device, condition, coalesce(facts->>'subject', ''), id, raised
		FROM (SELECT max(alarm) AS id, count(*) AS raised`+inSpan+`AND kind = 'raised'
			GROUP BY site, point, device, condition ORDER BY raised DESC, 1 LIMIT $4) worst JOIN alarms USING (id)
		ORDER BY raised DESC, id`, sites, from, to, worstListed,
	).Query(func(rows pgx.Rows) (err error) {
		f.Worst, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Offender])
		return err
	})
	queries.Queue(`
		SELECT count(waited), percentile_cont(0.5) WITHIN GROUP (ORDER BY waited), percentile_cont(0.9) WITHIN GROUP (ORDER BY waited)`+
		inSpan+`AND waited IS NOT NULL`, sites, from, to,
	).QueryRow(func(row pgx.Row) error { return row.Scan(&f.Response.Count, &f.Response.Median, &f.Response.P90) })
	queries.Queue(`SELECT count(*) FROM alarms `+standing, sites, now.Add(-StandingAfter)).
		QueryRow(func(row pgx.Row) error { return row.Scan(&f.StandingCount) })
	queries.Queue(selectAlarms+standing+` ORDER BY last_raised_at, id LIMIT $3`, sites, now.Add(-StandingAfter), standingListed).
		Query(func(rows pgx.Rows) (err error) {
			f.Standing, err = pgx.CollectRows(rows, scanAlarm)
			return err
		})
	err = s.pool.SendBatch(ctx, &queries).Close()
	return f, err
}
