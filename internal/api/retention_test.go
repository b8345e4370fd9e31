package api_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestRetentionDropsOnlyWhatItNames(t *testing.T) {
	s := servertest.Start(t)
	site := func(retention string) string {
		return `{name: A, retention: ` + retention + `, points: [
			{address: TV, kind: measurement, limits: {alarm_high: 90}}, {address: EZ, kind: counter}, {address: P, kind: switch}]}`
	}
	s.PutSite("a", site(`{measurement: 30d, alarms: 1d}`))
	s.PutSite("b", site(`{}`))
	for i, value := range []float64{95, 20, 21, 22, 23} { // 100, 80, 60, 40 and 20 days ago
		at := time.Now().AddDate(0, 0, -100+20*i).Format(time.RFC3339)
		for _, id := range []string{"a", "b"} {
			s.Feed(id, "TV", at, value)
			s.Feed(id, "EZ", at, float64(100*i))
		}
	}
	s.Command("a", "P", "1").Want(200)
	want := func(counts string) {
		t.Helper()
		s.Do("POST", "/history/compact", "").Want(204)
		got := fmt.Sprint(len(s.History("a", "TV")), len(s.History("a", "EZ")), len(s.History("b", "TV")), len(s.Alarms("site=a")))
		if got != counts {
			t.Errorf("samples of a's TV and EZ and b's TV, and a's alarms: %s, want %s", got, counts)
		}
	}
	want("2 5 5 1") // the sample of 40 days ago still holds 30 days ago, and the alarm is unacknowledged
	s.Do("GET", "/sites/a/points/P/commands", "").Want(200, `"done"`)

	s.PutSite("a", site(`{counter: 50d}`))
	want("2 3 5 1")

	for _, age := range []string{"6m", "0d", "-1y", "30", "1.5y", "101y"} {
		s.Do("PUT", "/sites/a", site(`{counter: `+age+`}`)).Want(422, "retention.counter")
	}
}
