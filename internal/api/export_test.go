package api_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// startTwoSites adds a site in London to the school, and gives both some readings.
func startTwoSites(t *testing.T) *servertest.Server {
	t.Helper()
	s := startSchool(t)
	s.PutSite("b", `{timezone: Europe/London, points: [{address: "=W:1", kind: counter, unit: m³, meter: {medium: water}}]}`)
	s.Do("POST", "/sites/a/readings", "time,EZ\n2026-01-01,100\n2026-01-03,121").Want(200)
	s.Do("POST", "/sites/b/readings", "time,=W:1\n2026-01-01,5\n2026-01-02,7.5").Want(200)
	return s
}

func TestManyMetersAreExportedInOneCall(t *testing.T) {
	s := startTwoSites(t)
	const days = "/consumption?from=2026-01-01&to=2026-01-03"
	s.Do("GET", days+"&point=a:EZ&site=b&point=b:=W:1&format=csv", "").Want(200, `site,address,from,to,value,quality,unit
b,'=W:1,2026-01-01T00:00:00Z,2026-01-02T00:00:00Z,2.5,measured,m³
b,'=W:1,2026-01-02T00:00:00Z,2026-01-03T00:00:00Z,,missing,m³
a,EZ,2026-01-01T00:00:00+01:00,2026-01-02T00:00:00+01:00,10.5,interpolated,kWh
a,EZ,2026-01-02T00:00:00+01:00,2026-01-03T00:00:00+01:00,10.5,interpolated,kWh
`)
	s.Do("GET", days+"&site=b&format=csv&style=excel-de", "").Want(200, ";2,5;measured;m³\r\n")

	names := func(c servertest.Client, query string) (names []string) {
		for _, m := range servertest.Get[struct{ Meters []centre.MeterConsumption }](c, days+query).Meters {
			names = append(names, m.Site+":"+m.Address)
		}
		return names
	}
	got := [][]string{names(s.Client, ""), names(s.Client, "&medium=water"), names(s.As(auth.Viewer, "b"), ""), names(s.Client, "&medium=gas")}
	if want := [][]string{{"a:EZ", "a:Zähler 50%", "b:=W:1"}, {"b:=W:1"}, {"b:=W:1"}, nil}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}

	book, err := excelize.OpenReader(strings.NewReader(s.Do("GET", days+"&site=b&format=xlsx", "").Want(200).Body))
	if err != nil {
		t.Fatal(err)
	}
	rows, _ := book.GetRows("1")
	if want := []string{"b", "=W:1", "2026-01-01 00:00:00 +00:00", "2026-01-02 00:00:00 +00:00", "2.5", "measured", "m³"}; len(rows) != 3 || !reflect.DeepEqual(rows[1], want) {
		t.Errorf("the workbook has %q", rows)
	}
}

func TestMetersAreListedWithWhatTheirFiguresMean(t *testing.T) {
	s := startTwoSites(t)
	s.As(auth.Viewer, "b").Do("GET", "/meters", "").Want(200, `{"meters":[{"site":"b","address":"=W:1","text":"","unit":"m³","medium":"water","virtual":false,"main":true}]}`)
	s.Do("GET", "/meters?site=a&format=csv", "").Want(200, "\na,Zähler 50%,,m³,,,false,false\n")
}

func TestManyPointsHistoryIsExportedInOneCall(t *testing.T) {
	s := startTwoSites(t)
	s.Do("GET", "/history?from=2026-01-02&format=csv", "").Want(200, "\na,EZ,2026-01-03T00:00:00+01:00,121,good", "\nb,'=W:1,2026-01-02T00:00:00Z,7.5,good")
	if samples := servertest.Get[struct{ Samples []centre.PointSample }](s.Client, "/history").Samples; len(samples) != 4 {
		t.Errorf("got %+v", samples)
	}
}

func TestAWrongExportIsRefusedBeforeItBegins(t *testing.T) {
	s := startTwoSites(t)
	for _, route := range []string{"/consumption?from=2026-01-01", "/history?from=2026-01-01"} {
		s.Do("GET", route+"&point=EZ", "").Want(422, "SITE:ADDRESS")
		s.Do("GET", route+"&point=a:EZ&point=a:nowhere", "").Want(404, "nowhere")
		s.Do("GET", route+"&site=a&site=nowhere", "").Want(404, "nowhere")
		s.Do("GET", route+"&to=2025-01-01&format=xlsx", "").Want(422, "from")
		s.As(auth.Viewer, "a").Do("GET", route+"&site=a&site=b", "").Want(403)
	}
	s.Do("GET", "/consumption?from=2026-01-01&point=a:EZ&point=a:TV", "").Want(422, "counter")
}
