package api_test

import "testing"

func TestAPreviewNamesColumnsAndFollowsMatches(t *testing.T) {
	s := startSchool(t)
	const wide = "Zeit;TV;m³/h\n2026-01-01 10:00;20,5;7\n2026-01-01 11:00;-3;9"
	const long = "Zeit;Name;Wert\n2026-01-01 10:00;Strom;7\n2026-01-01 11:00;Strom;9"
	for _, c := range []struct{ query, body, want string }{
		{"", wide, `{"names":[{"name":"TV","example":"20,5","address":"TV"},{"name":"m³/h","example":"7","address":""}]`},
		{"", wide, `"count":2,"from":"2026-01-01T10:00:00+01:00","to":"2026-01-01T11:00:00+01:00","min":-3,"max":20.5}]`},
		{"match=TV/&match=m³/h/EZ", wide, `"points":[{"address":"EZ"`},
		{"match=TV/", wide, `"points":[],"notes":[],"problems":["file: no column`},
		{"match=m³/h/TV", wide, `TV has two readings`},
		{"match=m³/h/nowhere", wide, `which is no address of the site`},
		{"match=m3/h/EZ", wide, `the table has no name \"m3/h\"`},
		{"", long, `{"names":[{"name":"Strom","example":"7","address":""}],"points":[]`},
		{"match=Strom/EZ", long, `"min":7,"max":9`},
	} {
		s.Do("POST", "/sites/a/readings/preview?"+c.query, c.body).Want(200, c.want)
	}
	if samples := s.History("a", "TV"); len(samples) != 0 {
		t.Errorf("a preview stored %v", samples)
	}
	s.Do("POST", "/sites/a/readings?match=TV", wide).Want(422, "NAME/ADDRESS")
	s.Do("POST", "/sites/a/readings?match=TV/&match=TV/EZ", wide).Want(422, "twice")
	s.Do("POST", "/sites/a/readings?match=TV/&match=m³/h/EZ", wide).Want(200, `{"stored":2,"skipped":["TV"]}`)
}
