package api_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/logbook"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestTheLogbookStoresARepeatedKeyOnceAndOrdersByTime(t *testing.T) {
	t.Parallel()
	s := startSchool(t)
	operator := s.As(auth.Operator, "a")
	write := func(body string) servertest.Response { return operator.Do("POST", "/sites/a/logbook", body) }
	const queued = `{"text": "=Filter getauscht", "point": "TV", "time": "2026-07-01T10:00", "key": "k1"}`
	write(`{"text": "today"}`).Want(201, `"by":"operator"`)
	write(queued).Want(201, `"time":"2026-07-01T10:00:00+02:00"`, `"id":2`)
	s.PutSite("a", "name: Schule")
	write(queued).Want(200, `"id":2`)
	write(`{"text": "earliest", "point": "TV", "time": "2026-01-01"}`).Want(201)

	write(`{"text": "other", "key": "k1"}`).Want(409, "k1")
	write(`{"text": " "}`).Want(422, "empty")
	write(`{"text": "a\u0000"}`).Want(422, "character")
	write(`{"text": "x", "point": "NEVER"}`).Want(422, "NEVER")
	write(`{"text": "x", "time": "2100-01-01"}`).Want(422, "not come yet")
	write(`{"text": "`+strings.Repeat("ä", 4001)+`"}`).Want(422, "4001")

	var texts []string
	for cursor := ""; ; {
		page := servertest.Get[struct {
			Entries []logbook.Entry
			Next    string
		}](s.Client, "/sites/a/logbook?limit=1&cursor="+cursor)
		if texts, cursor = append(texts, page.Entries[0].Text), page.Next; cursor == "" {
			break
		}
	}
	if want := []string{"today", "=Filter getauscht", "earliest"}; !slices.Equal(texts, want) {
		t.Errorf("the logbook has %q, want %q", texts, want)
	}
	if got := s.Do("GET", "/sites/a/logbook?q=FILTER&format=csv", "").Want(200).Body; got != "time,by,point,text\n2026-07-01T10:00:00+02:00,operator,TV,'=Filter getauscht\n" {
		t.Errorf("the search gives %q", got)
	}
}
