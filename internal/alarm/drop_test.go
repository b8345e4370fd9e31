package alarm

import (
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"
)

func TestDropTakesOnlyAlarmsThatWereClosedInTime(t *testing.T) {
	r := newRig(t)
	r.play(up(0, "closed"), up(0, "standing"), up(0, "unseen"), up(0, "closed late"), up(0, "newest"))
	r.play(down(1, "closed"), down(1, "unseen"), down(1, "closed late"), down(1, "newest"))
	r.acknowledge(2, 1, 2, 5)
	r.acknowledge(20, 4)

	left := func(query string) []int64 {
		rows, _ := r.pool.Query(t.Context(), query)
		ids, err := pgx.CollectRows(rows, pgx.RowTo[int64])
		r.done(nil, err)
		return ids
	}
	r.done(nil, r.Drop(t.Context(), 2, second(10)))
	if ids := left(`SELECT id FROM alarms`); len(ids) != 5 {
		t.Errorf("another site's retention left %v", ids)
	}
	r.done(nil, r.Drop(t.Context(), 1, second(10)))
	for _, query := range []string{`SELECT id FROM alarms ORDER BY id`, `SELECT DISTINCT alarm FROM alarm_events ORDER BY alarm`} {
		if ids := left(query); !slices.Equal(ids, []int64{2, 3, 4, 5}) {
			t.Errorf("%s gives %v", query, ids)
		}
	}
}
