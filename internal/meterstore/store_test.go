package meterstore_test

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/history"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meter/metertest"
	"github.com/lzh-scada/lzh/internal/meterstore"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

// TestMain seeds rapid. Flags on the command line override it.
func TestMain(m *testing.M) {
	check(flag.Set("rapid.seed", "1"))
	check(flag.Set("rapid.checks", "10"))
	pgtest.Main(m)
}

const (
	quarter = point.Millis(900_000)
	day     = 96 * quarter
)

var (
	ctx     = context.Background()
	berlin  = must(time.LoadLocation("Europe/Berlin"))
	newYear = point.At(time.Date(2025, 1, 1, 0, 0, 0, 0, berlin))
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

// rig is a site with up to three meters.
type rig struct {
	pool    *pgxpool.Pool
	history *history.Store
	store   *meterstore.Store
	key     point.SiteKey
	zone    *time.Location
	meters  []*meter.Meter
}

func newRig(pool *pgxpool.Pool) *rig {
	r := &rig{pool: pool, history: history.New(pool, slog.Default()), zone: berlin}
	r.store = meterstore.New(pool, r.history)
	check(pool.QueryRow(ctx, `INSERT INTO sites (id, revision) VALUES (gen_random_uuid(), 1) RETURNING key`).Scan(&r.key))
	must(pool.Exec(ctx, `INSERT INTO points SELECT $1, n, 'M' || n FROM generate_series(0, 2) n`, r.key))
	r.meters = []*meter.Meter{{ID: point.ID{Site: r.key}}}
	return r
}

func (r *rig) stored(m *meter.Meter) meterstore.Meter {
	return meterstore.Meter{Meter: m, Zone: r.zone, Unit: "kWh"}
}

func (r *rig) describe(point.SiteKey) meterstore.Site {
	site := meterstore.Site{Revision: math.MaxInt, Labels: make([]meterstore.Label, len(r.meters))}
	for _, m := range r.meters {
		site.Meters = append(site.Meters, r.stored(m))
	}
	return site
}

func (r *rig) refresh() { check(r.store.Refresh(ctx, []point.SiteKey{r.key}, r.describe)) }

func (r *rig) revise() {
	must(r.pool.Exec(ctx, `UPDATE sites SET revision = revision + 1 WHERE key = $1`, r.key))
}

func (r *rig) upload(key point.Key, samples ...point.Sample) {
	check(r.history.Import(ctx, r.key, []point.Series{{Key: key, Samples: samples}}))
}

// deliver stores samples as those of a device are, which leaves no note.
func (r *rig) deliver(key point.Key, samples ...point.Sample) {
	var keyed []point.Keyed
	for _, s := range samples {
		keyed = append(keyed, point.Keyed{Key: key, Sample: s})
	}
	check(pgx.BeginFunc(ctx, r.pool, func(tx pgx.Tx) error {
		_, err := r.history.Journal(ctx, tx, []history.Entry{{Site: r.key, Batch: batch.Append(nil, keyed)}})
		return err
	}))
}

func (r *rig) edges(from, to point.Millis, step period.Step) []point.Millis {
	return must(period.Edges(from.Time(), to.Time(), step, r.zone))
}

func (r *rig) consume(m *meter.Meter, edges []point.Millis) (intervals []meter.Interval) {
	for one, err := range r.store.Consume(ctx, []meterstore.Request{{Meter: r.stored(m), Span: must(meterstore.NewSpan(edges, r.zone))}}) {
		intervals = must(one, err)
	}
	return intervals
}

// mirror is an outside program that follows the feed of changes.
type mirror struct {
	cursor int64
	days   map[string]meter.Interval // by address and date
}

func dayName(address string, t point.Millis, zone *time.Location) string {
	return address + " " + t.Time().In(zone).Format(time.DateOnly)
}

func (m *mirror) follow(store *meterstore.Store, zone *time.Location, sites ...point.SiteKey) (names []string) {
	if m.days == nil {
		m.days = map[string]meter.Interval{}
	}
	for _, c := range must(store.Changes(ctx, sites, m.cursor, math.MaxInt32)) {
		name := dayName(fmt.Sprint(c.Site, c.Address), (c.Day.From+c.Day.To)/2, zone)
		m.days[name], m.cursor, names = c.Day, c.Number, append(names, name)
	}
	return names
}

// model is what a site has been sent, in memory and in order.
type model struct {
	*rig
	start       point.Millis
	all, sent   metertest.Histories
	corrections map[point.ID][]meter.Correction
	mirror      mirror
}

// send stores some of a register's readings: the next ones, earlier ones, or a changed one.
func (m *model) send(t *rapid.T) {
	key := point.Key(rapid.IntRange(0, 1).Draw(t, "register"))
	all := m.all[key]
	first := min(len(m.sent[key]), len(all)-1)
	if rapid.IntRange(0, 2).Draw(t, "unordered") == 2 {
		first = len(all) * rapid.IntRange(0, 9).Draw(t, "tenths") / 10
	}
	samples := slices.Clone(all[first:min(first+rapid.SampledFrom([]int{700, 1, 100}).Draw(t, "count"), len(all))])
	if rapid.IntRange(0, 3).Draw(t, "changed") == 3 {
		samples[0].Value = 0
	}
	rapid.SampledFrom([]func(point.Key, ...point.Sample){m.upload, m.deliver}).Draw(t, "way")(key, samples...)
	for _, s := range samples {
		i, found := slices.BinarySearchFunc(m.sent[key], s.Time, func(s point.Sample, t point.Millis) int { return int(s.Time - t) })
		if !found {
			m.sent[key] = slices.Insert(m.sent[key], i, s)
		}
		m.sent[key][i] = s
	}
}

func (m *model) correct(t *rapid.T) {
	register := m.meters[rapid.IntRange(0, 1).Draw(t, "register")]
	must(m.store.Correct(ctx, register, func(corrected *meter.Meter, entries []meterstore.Entry) (meterstore.Entry, error) {
		id := register.ID
		if n := len(entries); n > 0 && entries[n-1].InForce() && rapid.IntRange(0, 3).Draw(t, "withdraw") == 3 {
			m.corrections[id] = m.corrections[id][:len(m.corrections[id])-1]
			return meterstore.Entry{Correction: meter.Correction{Action: meterstore.Withdraw}, Withdraws: entries[n-1].Number}, nil
		}
		c := metertest.DrawCorrection(t, corrected, m.all[id.Point])
		m.corrections[id] = append(m.corrections[id], c)
		return meterstore.Entry{Correction: c}, nil
	}))
}

func (m *model) want(one *meter.Meter, edges []point.Millis) []meter.Interval {
	return must(one.With(m.corrections).Consume(ctx, m.sent, edges))
}

func (m *model) checkReads(t *rapid.T) {
	step := rapid.SampledFrom([]period.Step{period.Day, period.Day, period.Week, period.Month}).Draw(t, "step")
	edges := m.edges(m.start+rapid.SampledFrom([]point.Millis{-2 * day, 3 * day}).Draw(t, "from"), m.start+40*day, step)
	for _, one := range m.meters {
		got := m.consume(one, edges)
		for i, want := range m.want(one, edges) {
			metertest.WantInterval(t, got[i], want)
		}
	}
}

// checkFeedAndFindings needs all changes to have been noted and refreshed.
func (m *model) checkFeedAndFindings(t *rapid.T) {
	m.mirror.follow(m.store, m.zone, m.key)
	edges := m.edges(m.start-3*day, m.start+45*day, period.Day)
	for _, one := range m.meters {
		address := fmt.Sprint("M", one.ID.Point)
		for _, want := range m.want(one, edges[1:len(edges)-1]) {
			got, known := m.mirror.days[dayName(fmt.Sprint(m.key, address), want.From, m.zone)]
			if got.Marks = want.Marks; !known || got.Quality == meter.Missing {
				got = meter.Unknown(want.From, want.To)
			}
			metertest.WantInterval(t, got, want)
		}
		if one = one.With(m.corrections); !one.Virtual() {
			want := must(meter.Review(ctx, m.sent, one.ID, one.Settings, 0, math.MaxInt64))
			want = slices.DeleteFunc(want, func(f meter.Finding) bool { return !f.Verdict.NeedsReview() || one.Confirmed(f) })
			got := must(m.store.Findings(ctx, meterstore.Filter{Sites: []point.SiteKey{m.key}, Address: address}, nil, math.MaxInt32))
			if len(got) != len(want) || slices.ContainsFunc(got, func(f meterstore.Finding) bool { return !slices.Contains(want, f.Finding) }) {
				t.Fatalf("%s has the findings %+v, want %+v", address, got, want)
			}
		}
	}
}

// Whatever happens in whatever order, a read gives what the readings in order give without a database.
func TestStoredFiguresAreNeverOutOfDate(t *testing.T) {
	pool := pgtest.Pool(t)
	rapid.Check(t, func(t *rapid.T) {
		m := &model{rig: newRig(pool), start: metertest.DrawStart(t), sent: make(metertest.Histories, 2), corrections: map[point.ID][]meter.Correction{}}
		m.meters, m.all = metertest.DrawMeters(t, m.key, m.start)
		for range 14 {
			switch rapid.SampledFrom([]string{"send", "send", "send", "send", "send", "compact", "correct", "factors", "zone"}).Draw(t, "event") {
			case "send":
				m.send(t)
			case "compact":
				check(m.history.Compact(ctx))
			case "correct":
				m.correct(t)
			case "factors":
				rapid.SampledFrom(m.meters).Draw(t, "meter").Factors = metertest.DrawFactors(t, m.start)
				m.revise()
			case "zone":
				m.zone = must(time.LoadLocation(rapid.SampledFrom([]string{"Asia/Kathmandu", "Europe/Berlin"}).Draw(t, "zone")))
				m.revise()
			}
			m.checkReads(t)
			if rapid.IntRange(0, 2).Draw(t, "refresh") < 2 {
				m.refresh()
				m.mirror.follow(m.store, m.zone, m.key)
			}
		}
		check(m.history.Compact(ctx))
		m.refresh()
		m.checkReads(t)
		m.checkFeedAndFindings(t)
	})
}

// steady returns readings of a meter that counts 1 in each quarter hour from the new year on.
func steady(from, to point.Millis) (samples []point.Sample) {
	for t := from; t <= to; t += quarter {
		samples = append(samples, point.Sample{Time: newYear + t, Value: 1e4 + float64(t/quarter)})
	}
	return samples
}

func values(intervals []meter.Interval) string {
	var all []string
	for _, in := range intervals {
		all = append(all, fmt.Sprint(in.Value, " ", in.Quality))
	}
	return strings.Join(all, ", ")
}

// The stored figures are falsified here, to tell which of them a read takes.
func TestReadsTakeStoredDaysUntilAChangeReachesThem(t *testing.T) {
	r := newRig(pgtest.Pool(t))
	r.upload(0, steady(0, 50*day)...)
	r.refresh()
	must(r.pool.Exec(ctx, `UPDATE meter_days SET value = 1 WHERE value > 0`))
	want := func(what, want string) {
		t.Helper()
		if got := values(r.consume(r.meters[0], []point.Millis{newYear, newYear + 10*day, newYear + 49*day, newYear + 50*day})); got != want {
			t.Errorf("%s: got %s, want %s", what, got, want)
		}
	}
	want("at rest", "10 measured, 39 measured, 1 measured")
	r.deliver(0, steady(50*day+quarter, 51*day)...)
	want("after new readings", "10 measured, 229 measured, 96 measured") // they reach back into 3 days
	r.deliver(0, steady(20*day, 20*day)...)
	want("after a late reading", "10 measured, 3079 measured, 96 measured") // 7 days stay, and 32 are worked out
	check(r.history.Compact(ctx))
	check(r.history.Drop(ctx, r.meters[0].ID, newYear+20*day))
	want("after old readings were dropped", "NaN missing, 2785 estimated, 96 measured")
}

func TestANewReadingCanChangeTheVerdictOnEarlierDays(t *testing.T) {
	r := newRig(pgtest.Pool(t))
	r.upload(0, steady(0, 60*day)...)
	for i, value := range []float64{1, 2, 3} {
		r.upload(0, point.Sample{Time: newYear + point.Millis(61+i)*day, Value: value})
	}
	check(r.history.Compact(ctx))
	r.refresh()
	edges := r.edges(newYear+60*day, newYear+62*day, period.Day)
	if got := values(r.consume(r.meters[0], edges)); got != "1 estimated, 1 measured" {
		t.Errorf("as a reset: %s", got)
	}
	r.deliver(0, steady(70*day, 70*day)...)
	if got := values(r.consume(r.meters[0], edges)); got != "96 interpolated, 96 interpolated" {
		t.Errorf("as a misreading: %s", got)
	}
}

func TestARefreshThatBreaksOffLosesNothing(t *testing.T) {
	r := newRig(pgtest.Pool(t))
	r.upload(0, steady(0, 50*day)...)
	r.refresh()
	var feed mirror
	feed.follow(r.store, berlin, r.key)

	// This moves consumption within 2 January, and leaves its sum as it was.
	r.upload(0, point.Sample{Time: newYear + day + quarter, Value: 1e4 + 97.5})
	doomed, crash := context.WithCancel(ctx)
	err := r.store.Refresh(doomed, []point.SiteKey{r.key}, func(key point.SiteKey) meterstore.Site {
		crash()
		return r.describe(key)
	})
	if err == nil {
		t.Fatal("the refresh went through")
	}
	r.refresh()
	if got := feed.follow(r.store, berlin, r.key); !slices.Equal(got, []string{fmt.Sprint(r.key, "M0 2025-01-02")}) {
		t.Errorf("the feed has %q", got)
	}
}

func TestTheFeedMissesNothingOfConcurrentWriters(t *testing.T) {
	pool := pgtest.Pool(t)
	var rigs []*rig // each has its own store, as if in its own process
	var keys []point.SiteKey
	var writers sync.WaitGroup
	const days = 20
	for range 3 {
		r := newRig(pool)
		rigs, keys = append(rigs, r), append(keys, r.key)
		for half := range point.Millis(2) {
			writers.Go(func() {
				for d := half; d < days; d += 2 {
					r.upload(0, point.Sample{Time: newYear + d*day, Value: float64(1e4 + d*d)})
					r.refresh()
				}
			})
		}
	}
	done := make(chan struct{})
	go func() { writers.Wait(); close(done) }()
	var feed mirror
	for writing := true; writing; {
		select {
		case <-done:
			writing = false
		default:
		}
		feed.follow(rigs[0].store, berlin, keys...)
	}
	for _, key := range keys {
		for d := range point.Millis(days - 1) {
			if got := feed.days[dayName(fmt.Sprint(key, "M0"), newYear+d*day, berlin)]; got.Value != float64(2*d+1) || got.Quality != meter.Measured {
				t.Errorf("site %d, day %d: %+v", key, d, got)
			}
		}
	}
}

func TestOfTwoCorrectionsAtOnceOneMustLookAgain(t *testing.T) {
	r := newRig(pgtest.Pool(t))
	exchange := func(*meter.Meter, []meterstore.Entry) (meterstore.Entry, error) {
		return meterstore.Entry{Correction: meter.NewExchange(newYear, 5, 0)}, nil
	}
	_, err := r.store.Correct(ctx, r.meters[0], func(m *meter.Meter, entries []meterstore.Entry) (meterstore.Entry, error) {
		must(r.store.Correct(ctx, r.meters[0], exchange))
		return exchange(m, entries)
	})
	if err == nil || !strings.Contains(err.Error(), "somebody else") {
		t.Errorf("got %v", err)
	}
	for _, statement := range []string{`UPDATE meter_corrections SET reason = ''`, `DELETE FROM meter_corrections`, `TRUNCATE meter_corrections`} {
		if _, err := r.pool.Exec(ctx, statement); err == nil || !strings.Contains(err.Error(), "audit trail") {
			t.Errorf("%s: got %v", statement, err)
		}
	}
}
