package api_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestAWatcherGetsOnlyTheAlarmsItAsksFor(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	s.PutSite("a", `points: [{address: A, kind: measurement, limits: {alarm_high: 1}}, {address: B, kind: measurement, limits: {alarm_high: 1}},
  {address: C, kind: measurement, limits: {alarm_high: 1}}, {address: D, kind: measurement, limits: {alarm_high: 1}}]`)
	raise := func(addresses ...string) {
		for _, address := range addresses {
			s.Feed("a", address, "2026-01-01T00:00:00Z", 2)
		}
	}
	raise("A", "B")
	wants := map[string]string{"": "ABCD", "&alarms=all": "ABCD", "&alarms=points": "AC", "&alarms=none": ""}
	watchers := map[string]servertest.Live{}
	for option := range wants {
		watchers[option] = s.Live("site=a&address=A&address=C" + option)
	}
	raise("C", "D")
	for option, live := range watchers {
		var got []string
		live.Until("all four are counted", func(u centre.Update) bool {
			for _, a := range u.Alarms {
				got = append(got, a.Point)
			}
			return u.Tally != nil && u.Tally.Open == 4 && len(slices.Compact(slices.Sorted(slices.Values(got)))) >= len(wants[option])
		})
		if got := strings.Join(slices.Compact(slices.Sorted(slices.Values(got))), ""); got != wants[option] {
			t.Errorf("with %q the alarms are those of %q, want %q", option, got, wants[option])
		}
	}
	s.Do("GET", "/live?alarms=some", "").Want(422, "all, points or none")
}
