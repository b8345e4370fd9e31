package alarm

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/record"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// second returns a virtual time.
func second(n int) time.Time { return time.Date(2027, 1, 4, 8, 0, n, 0, time.UTC) }

// rig is a store on a real database with the sites 1 and 2, and its board.
type rig struct {
	t *testing.T
	*Store
	board *Board
}

func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{t: t, Store: NewStore(pgtest.Pool(t))}
	r.board = NewBoard(r.Store)
	_, err := r.pool.Exec(t.Context(), `INSERT INTO sites (id, revision) VALUES ('a', 1), ('b', 1)`)
	r.done(nil, err)
	return r
}

func (r *rig) done(changed []int64, err error) {
	r.t.Helper()
	if err == nil {
		err = r.board.Refresh(r.t.Context(), changed...)
	}
	if err != nil {
		r.t.Fatal(err)
	}
}

// up is the news that a point of site 1 is in alarm, as a consequence of the points named.
func up(at int, address string, causes ...string) Report {
	r := down(at, address)
	r.Severity, r.Facts.Subject = record.SeverityAlarm, address
	for _, cause := range causes {
		r.Handling.SuppressedBy = append(r.Handling.SuppressedBy, record.Cause{Point: cause})
	}
	return r
}

func warn(at int, address string) Report {
	r := up(at, address)
	r.Severity = record.SeverityWarning
	return r
}

func down(at int, address string) Report {
	return Report{Site: 1, Alarm: record.Alarm{Cause: record.Cause{Point: address, Condition: record.ConditionHigh}, Time: point.At(second(at))}}
}

func (r Report) of(class record.Class, plant string) Report {
	r.Handling.Class, r.Handling.Plant = class, plant
	return r
}

// play delivers each report on time.
func (r *rig) play(reports ...Report) {
	r.t.Helper()
	for _, report := range reports {
		r.done(r.Record(r.t.Context(), report.Time.Time(), report))
	}
}

// replay delivers all reports at once, as after an outage.
func (r *rig) replay(at int, reports ...Report) {
	r.t.Helper()
	r.done(r.Record(r.t.Context(), second(at), reports...))
}

func by(at int) Act { return Act{Now: second(at), By: "operator", Comment: "why"} }

func (r *rig) acknowledge(at int, ids ...int64) {
	r.t.Helper()
	r.done(r.Acknowledge(r.t.Context(), by(at), ids...))
}

func (r *rig) shelve(at int, id int64, until int) {
	r.t.Helper()
	r.done(r.Shelve(r.t.Context(), by(at), id, second(until)))
}

func (r *rig) window(at int, plant string, from, to int) {
	r.t.Helper()
	_, changed, err := r.PlanWindow(r.t.Context(), by(at), Window{Site: 1, Plant: plant, From: second(from), To: second(to)})
	r.done(changed, err)
}

func (r *rig) get(id int64) Alarm {
	r.t.Helper()
	a, err := r.Get(r.t.Context(), id)
	r.done(nil, err)
	return a
}

// want sweeps at a time, and checks the open alarms in the database and on the board. Each is written as
// its point, with ! if it needs attention or else :reason if it is held.
func (r *rig) want(at int, want string) {
	r.t.Helper()
	r.done(r.Sweep(r.t.Context(), second(at)))
	filter := Filter{Sites: []point.SiteKey{1, 2}, Open: new(true), Limit: 100}
	stored, err := r.List(r.t.Context(), filter)
	r.done(nil, err)
	for _, alarms := range [][]Alarm{stored, r.board.List(filter)} {
		var got []string
		for _, a := range slices.Backward(alarms) {
			switch {
			case a.Held():
				got = append(got, a.Point+":"+string(a.Hold.Reason))
			case a.NeedsAttention():
				got = append(got, a.Point+"!")
			default:
				got = append(got, a.Point)
			}
		}
		if strings.Join(got, " ") != want {
			r.t.Fatalf("at %d s: %q, want %q", at, got, want)
		}
	}
}

func (r *rig) wantEvents(id int64, want string) []Event {
	r.t.Helper()
	events, err := r.Events(r.t.Context(), id, 100)
	r.done(nil, err)
	var kinds []EventKind
	for _, e := range events {
		kinds = append(kinds, e.Kind)
	}
	if got := fmt.Sprint(kinds); got != "["+want+"]" {
		r.t.Fatalf("the events of alarm %d are %s, want [%s]", id, got, want)
	}
	return events
}

func (r *rig) wantAttentionAt(id int64, at int) {
	r.t.Helper()
	if got := r.get(id).AttentionAt; !got.Equal(second(at)) {
		r.t.Errorf("alarm %d needs attention since %v, want %v", id, got.UTC(), second(at))
	}
}
