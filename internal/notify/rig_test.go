package notify

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/record"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const (
	school point.SiteKey = iota + 1
	baths
)

var (
	berlin, _ = time.LoadLocation("Europe/Berlin")
	places    = map[point.SiteKey]Place{alarm.NoSite: {Name: "lzh", Zone: time.UTC}, school: {ID: "a", Name: "Schule", Zone: berlin}, baths: {ID: "b", Name: "Bad", Zone: berlin}}
	// start is a Tuesday, at 03:00 in Berlin.
	start = time.Date(2027, time.January, 12, 2, 0, 0, 0, time.UTC)
)

// people are channels and receivers for tests that deliver nothing.
const people = `
channels:
  - {id: mail, mail: {host: mail.example.org, from: lzh@example.org}}
  - {id: sms, webhook: {url: "https://sms.example.org", secret: sixteen-letters-or-more}}
receivers:
  - {id: crew, channel: mail, address: crew@example.org}
  - {id: boss, channel: mail, address: boss@example.org, language: en}
  - {id: guard, channel: sms}
`

// rig is a notifier on the real store of alarms, in virtual time. It forgets its memory before each
// round, so every test is also one of restarts.
type rig struct {
	*Notifier
	t      testing.TB
	alarms *alarm.Store
	board  *alarm.Board
	now    time.Time
	seen   int64 // the last message returned by news
}

func newRig(tb testing.TB, config string) *rig {
	tb.Helper()
	pool := pgtest.Pool(tb)
	r := &rig{t: tb, alarms: alarm.NewStore(pool), now: start}
	r.board = alarm.NewBoard(r.alarms)
	_, err := pool.Exec(tb.Context(), `INSERT INTO sites (id, revision) VALUES ('a', 1), ('b', 1)`)
	r.must(err)
	r.publish(nil, nil)
	r.Notifier, err = Open(tb.Context(), Env{
		Pool: pool, Board: r.board, Log: slog.New(slog.DiscardHandler), PlaceOf: func(key point.SiteKey) Place { return places[key] },
		SetFailing: func(_ context.Context, channel, detail string, failing bool) error {
			news := record.Alarm{Cause: record.Cause{Device: channel, Condition: alarm.ConditionChannelFailing}, Facts: record.Facts{Subject: channel, Detail: detail}}
			if failing {
				news.Severity = record.SeverityAlarm
			}
			r.report(alarm.Report{Site: alarm.NoSite, Alarm: news})
			return nil
		},
	})
	r.must(err)
	if config != "" {
		r.configure(config)
	}
	return r
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) clock() time.Time { return r.now }

func (r *rig) configure(config string) {
	r.t.Helper()
	_, err := r.Configure(r.t.Context(), []byte(config), []string{"a", "b"}, "admin", r.now)
	r.must(err)
}

func (r *rig) publish(changed []int64, err error) {
	r.t.Helper()
	r.must(err)
	r.must(r.board.Refresh(r.t.Context(), changed...))
}

func (r *rig) report(reports ...alarm.Report) {
	r.t.Helper()
	for i := range reports {
		reports[i].Time = point.At(r.now)
	}
	r.publish(r.alarms.Record(r.t.Context(), r.now, reports...))
}

// high says that a point of the school is too high, or with no severity that it is not.
func high(address string, severity record.Severity, h record.Handling) alarm.Report {
	return alarm.Report{Site: school, Alarm: record.Alarm{
		Cause: record.Cause{Point: address, Condition: record.ConditionHigh}, Severity: severity, Handling: h,
		Facts: record.Facts{Subject: address, Value: new(95.5), Limit: new(90.0), Unit: "°C"},
	}}
}

func (r *rig) raise(address string) { r.report(high(address, record.SeverityAlarm, record.Handling{})) }
func (r *rig) warn(address string) {
	r.report(high(address, record.SeverityWarning, record.Handling{}))
}
func (r *rig) clear(address string) { r.report(high(address, "", record.Handling{})) }

func (r *rig) raiseAs(address string, class record.Class) {
	r.report(high(address, record.SeverityAlarm, record.Handling{Class: class}))
}

func (r *rig) raiseMany(prefix string, count int) {
	var reports []alarm.Report
	for i := range count {
		reports = append(reports, high(fmt.Sprint(prefix, i), record.SeverityAlarm, record.Handling{}))
	}
	r.report(reports...)
}

func (r *rig) acknowledge(ids ...int64) {
	r.t.Helper()
	r.publish(r.alarms.Acknowledge(r.t.Context(), alarm.Act{Now: r.now, By: "operator"}, ids...))
}

func (r *rig) round() {
	r.t.Helper()
	r.publish(r.alarms.Sweep(r.t.Context(), r.now))
	r.memory = nil
	r.must(r.decide(r.t.Context(), r.clock))
}

// pass lets time pass with a round now and at each full minute, or each 30 s in the first two.
func (r *rig) pass(span time.Duration) {
	r.t.Helper()
	r.round()
	for from := r.now; r.now.Sub(from) < span; r.round() {
		next := r.now.Truncate(time.Minute).Add(time.Minute)
		if r.now.Sub(from) < 2*time.Minute {
			next = r.now.Add(30 * time.Second)
		}
		r.now = slices.MinFunc([]time.Time{next, from.Add(span)}, time.Time.Compare)
	}
}

// deliver lets time pass, does all that is due, and waits for the workers.
func (r *rig) deliver(after time.Duration) {
	r.t.Helper()
	r.now, r.memory = r.now.Add(after), nil
	r.must(r.step(r.t.Context(), r.clock))
	r.workers.Wait()
}

// news returns the messages that have entered the outbox since it was last called.
func (r *rig) news() (news []envelope) {
	r.t.Helper()
	rows, _ := r.store.pool.Query(r.t.Context(), `SELECT `+attemptColumns+` FROM notification_outbox WHERE id > $1 ORDER BY id`, r.seen)
	for rows.Next() {
		a, err := scanAttempt(rows)
		r.must(err)
		news, r.seen = append(news, a.envelope), a.id
	}
	r.must(rows.Err())
	return news
}

// want checks the news, each as "time since the start, receiver, kind, point or number of alarms".
func (r *rig) want(want ...string) {
	r.t.Helper()
	var got []string
	for _, e := range r.news() {
		about := e.Alarms[0].Point + e.Alarms[0].Device
		if e.Kind == KindDigest {
			about = fmt.Sprint(e.Total)
		}
		got = append(got, fmt.Sprint(e.CreatedAt.Sub(start), " ", e.Receiver, " ", e.Kind, " ", about))
	}
	if !slices.Equal(got, want) {
		r.t.Errorf("messages:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func (r *rig) entry(id int64) Entry {
	r.t.Helper()
	e, err := r.store.entry(r.t.Context(), id)
	r.must(err)
	return e
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}
