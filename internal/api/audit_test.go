package api_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func trail(c servertest.Client, query string) (lines []string) {
	for _, e := range slices.Backward(servertest.Get[struct{ Entries []audit.Entry }](c, "/audit?"+query).Entries) {
		lines = append(lines, fmt.Sprintf("%s %s %s %v %s", e.Client, e.Action, e.Subject, e.Done, e.Detail))
	}
	return lines
}

func TestTheAuditTrailHasWhatWasChangedOrTried(t *testing.T) {
	s := startSchool(t)
	viewer, local := s.As(auth.Viewer, "a"), s.As(auth.Admin, "b")
	s.PutSite("b", "name: Bad")
	s.Command("a", "SW", "21.5").Want(200)
	s.Do("PUT", "/users/bert", `{"role": "operator", "sites": ["a"], "password": "a secret of bert's"}`).Want(204)
	for day := range 3 {
		s.Feed("a", "TV", fmt.Sprint("2026-01-0", day+1), 20)
		viewer.Do("PUT", "/sites/a", "name: Mine").Want(403)
		s.Do("POST", "/sites/a/readings/preview", "time,TV\n2026-01-01,1").Want(200)
	}
	viewer.Do("PUT", "/sites/%00%ff", "").Want(403)

	want := []string{
		"127.0.0.1 Send a command /api/v1/sites/a/points/SW/commands true 21.5: done",
		"127.0.0.1 Create or change a user /api/v1/users/bert true operator at a, with a new password",
		"/api/v1/sites/a/readings true ", "/api/v1/sites/a false ", "/api/v1/sites/\uFFFD false ",
	}
	got := trail(s.Client, "")
	if !slices.EqualFunc(got[len(got)-len(want):], want, strings.HasSuffix) {
		t.Errorf("the trail is\n%s", strings.Join(got, "\n"))
	}
	if got := trail(s.Client, "q=BERT+operator"); !slices.Equal(got, want[1:2]) {
		t.Errorf("the search finds %q", got)
	}
	if got := trail(local, ""); len(got) != 1 || !strings.HasSuffix(got[0], "revision 1 of site b") {
		t.Errorf("the administrator of b sees %q", got)
	}
	if got := trail(s.Client, "to="+time.Now().AddDate(0, 0, -1).Format(time.DateOnly)); got != nil {
		t.Errorf("before yesterday: %q", got)
	}
	local.Do("GET", "/audit?site=a", "").Want(403)
	s.Do("GET", "/audit?q=%00", "").Want(422)
	if table := s.Do("GET", "/audit?format=csv&limit=2", "").Want(200).Body; strings.Count(table, "\n") != len(got)+1 || strings.Contains(table, "secret") {
		t.Errorf("the table is\n%s", table)
	}

	db, err := pgx.Connect(t.Context(), s.Config.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close(t.Context())
	for _, change := range []string{"UPDATE audit_trail SET actor = ''", "DELETE FROM audit_trail", "TRUNCATE audit_trail"} {
		if _, err := db.Exec(t.Context(), change); err == nil || !strings.Contains(err.Error(), "cannot be changed") {
			t.Errorf("%s: %v", change, err)
		}
	}
}

func TestATokenExpiresAlsoAfterARestart(t *testing.T) {
	s := startSchool(t)
	create := func(expires time.Time) servertest.Response {
		return s.Do("POST", "/tokens", fmt.Sprintf(`{"name": "t", "role": "viewer", "expires_at": %q}`, expires.Format(time.RFC3339Nano)))
	}
	holder := func(made servertest.Response) servertest.Client {
		return servertest.Client{TB: t, Base: s.Base, Token: servertest.Decode[struct{ Token string }](made.Want(201, "expires_at")).Token}
	}
	create(time.Now().Add(-time.Minute)).Want(422, "has passed")
	brief, long := holder(create(time.Now().Add(5*time.Second))), holder(create(time.Now().Add(time.Hour)))
	servertest.Eventually(t, "the token has expired", func() bool { return brief.Do("GET", "/sites", "").Status == 401 })
	s.Stop()
	s.Resume()
	brief.Do("GET", "/sites", "").Want(401, "expired")
	long.Do("GET", "/sites", "").Want(200)
	long.Token = ""
	long.Do("GET", "/sites", "", "Cookie", "lzh_session="+holder(create(time.Now().Add(time.Hour))).Token).Want(401)
}
