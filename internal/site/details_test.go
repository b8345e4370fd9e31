package site_test

import (
	"encoding/json"
	"testing"

	"github.com/lzh-scada/lzh/internal/site"
)

func TestEqualDetailsAreSharedAndChangeApart(t *testing.T) {
	const (
		first  = `{"address":"A","kind":"counter","text":"<&>","meter":{"medium":"heat"},"read_only":["actual"],"limits":{"alarm_high":90}}`
		second = `{"address":"B","kind":"counter","meter":{"medium":"heat"},"read_only":["actual"],"limits":{"alarm_high":90}}`
		others = `{"address":"C","kind":"counter","meter":{"medium":"heat"},"read_only":["actual"],"limits":{"alarm_high":91}},{"address":"D","kind":"signal"}`
	)
	doc, err := site.Library{}.Restore([]byte(`{"id":"a","points":[` + first + "," + second + "," + others + "]}"))
	if err != nil {
		t.Fatal(err)
	}
	if p := doc.Points; p[0].SharedParameters() != p[1].SharedParameters() || *p[2].Parameters().Limits.AlarmHigh != 91 {
		t.Errorf("A and B must share their parameters, and C must keep its own: %s", p[2].Parameters().JSON())
	}

	changed, err := doc.PatchParameters("B", []byte("limits: {alarm_high: 80}"))
	if err != nil {
		t.Fatal(err)
	}
	plain := doc.Points[3]
	plain.SetParameters(site.Parameters{Hidden: true})
	for want, p := range map[string]site.Point{
		`{"address":"A","kind":"counter","text":"\u003c\u0026\u003e","meter":{"medium":"heat"},"read_only":["actual"],"limits":{"alarm_high":90}}`: changed.Points[0],
		`{"address":"B","kind":"counter","meter":{"medium":"heat"},"read_only":["actual"],"limits":{"alarm_high":80}}`:                             changed.Points[1],
		second:                            doc.Points[1],
		`{"address":"D","kind":"signal"}`: doc.Points[3],
		`{"address":"D","kind":"signal","hidden":true}`: plain,
	} {
		if got, err := json.Marshal(p); err != nil || string(got) != want {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}
