package api_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/schematic/drawing"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestSchematicsAreKeptInOrderAndAWrongOneChangesNothing(t *testing.T) {
	s := startSchool(t)
	const path = "/sites/a/schematics"
	s.Do("GET", path, "").Want(200, `"schematics":[]`)
	s.Do("PUT", path+"/a", "{name: Lüftung, order: 2, size: [200, 100]}").Want(200)
	s.Do("PUT", path+"/b", "{order: 1, size: [200, 100], values: [{point: TV, at: [60, 50]}]}").Want(200)
	s.Do("PUT", path+"/c", "size: [200, 100]").Want(200)
	s.Do("DELETE", path+"/c", "").Want(204)
	s.Do("DELETE", path+"/c", "").Want(404)
	s.Do("PUT", path+"/b", "size: [200, 100]\nvalues: [{point: TW, at: [60, 50]}]").Want(422, `"line":2`, `did you mean \"TV\"?`)
	s.Do("PUT", path+"/b%20c", "size: [200, 100]").Want(422, "cannot be an id")
	s.Do("PUT", path+"/b", strings.Repeat(" ", schematic.MaxBytes+1)).Want(413)

	s.Stop()
	s.Resume()
	s.Do("GET", path, "").Want(200, `[{"id":"b","name":"b"},{"id":"a","name":"Lüftung"}]`)
	exported := s.Do("GET", path+"/b", "").Want(200, `"values":[{"point":"TV","at":[60,50]}]`).Body
	s.Do("PUT", path+"/b", exported).Want(200, exported)
}

func TestADrawingCreatesItsSchematicAndIsServedInert(t *testing.T) {
	s := startSchool(t)
	const path = "/sites/a/schematics/plan"
	s.Do("GET", path+"/drawing", "").Want(404)
	s.Do("PUT", path+"/drawing", `<svg width="800" height="600" onload="x()"><text>Kessel</text></svg>`, "Content-Type", "image/svg+xml").Want(200, `"removed":["script"]`)
	s.Do("GET", path, "").Want(200, `"size":[800,600]`)
	s.Do("PUT", path, "{size: [800, 600], values: [{point: TV, at: [60, 50]}]}").Want(200)
	s.Do("PUT", path+"/drawing", "<svg><g></svg>").Want(422, "damaged")
	s.Do("PUT", path+"/drawing", strings.Repeat(" ", drawing.MaxBytes+1)).Want(413, "limit of 10 MB")
	s.Do("PUT", path+"%20b/drawing", "<svg/>").Want(422, "cannot be an id")

	s.Stop()
	s.Resume()
	got := s.Do("GET", path+"/drawing", "").Want(200, "<text>Kessel</text>")
	if policy := got.Header.Get("Content-Security-Policy"); got.Header.Get("Content-Type") != "image/svg+xml" || strings.Contains(got.Body, "onload") ||
		!strings.HasPrefix(policy, "default-src 'none'") || !strings.HasSuffix(policy, "sandbox") {
		t.Errorf("served %s with %v", got.Body, got.Header)
	}
	s.DoRoot("GET", "/sites/a?schematic=plan", "").Want(200, "/plan/drawing?v=", `data-point="TV"`)
	s.Do("DELETE", path+"/drawing", "").Want(204)
	s.Do("GET", path+"/drawing", "").Want(404, "has no drawing")
	s.Do("GET", path, "").Want(200, `"point":"TV"`)
}

func TestADraftShowsOnlyOncePublishedAndOverwritesNobody(t *testing.T) {
	s := startSchool(t)
	const path = "/sites/a/schematics/plan"
	at := func(r servertest.Response) string {
		return fmt.Sprint("?revision=", servertest.Decode[schematic.Draft](r.Want(200)).Revision)
	}
	s.Do("PUT", path, "{name: Old, size: [200, 100]}").Want(200)
	start := at(s.Do("GET", path+"/draft", "").Want(200, `"unpublished":false`))
	mine := at(s.As(auth.Engineer, "a").Do("PUT", path+"/draft"+start, "{name: New, size: [200, 100], values: [{point: TW, at: [1, 1]}]}"))
	s.Do("PUT", path+"/draft"+start, "size: [1, 1]").Want(409, "engineer has saved")
	s.Do("DELETE", path+"/draft"+start, "").Want(409)
	s.Do("PUT", path+"/draft"+mine, "size: [1]").Want(422, "two numbers")
	s.Do("POST", path+"/publish"+mine, "").Want(422, `no point \"TW\"`)
	mine = at(s.Do("PUT", path+"/draft/drawing"+mine, "<svg><g id='new'/></svg>").Want(200, `"name":"New"`))
	mine = at(s.Do("PUT", path+"/draft"+mine, "{name: New, size: [200, 100]}"))
	s.Do("GET", path, "").Want(200, "Old")
	s.Do("GET", path+"/drawing", "").Want(404)
	s.Do("GET", "/sites/a/schematic-drafts", "").Want(200, `[{"id":"plan","name":"New"}]`)

	s.Do("PUT", path, "{name: Meanwhile, size: [200, 100]}").Want(200)
	s.Do("POST", path+"/publish"+mine, "").Want(409, "has changed since this draft began")
	s.Do("POST", path+"/publish?force=true", "").Want(200, `"unpublished":false`)
	s.Do("GET", path, "").Want(200, "New")
	s.Do("GET", path+"/drawing", "").Want(200, `id="new"`)
	// Whoever opened it before all this must not save over it, although there is no draft now.
	s.Do("PUT", path+"/draft"+start, "size: [1, 1]").Want(409)
}

func TestChangingATemplateChangesAllItsUses(t *testing.T) {
	s := startSchool(t)
	s.PutSite("b", school)
	const path, template = "/schematic-templates/room", "{size: [200, 100], roles: {temperature: {suffix: V}}, values: [{point: temperature, at: [60, 50], label: %s}]}"
	s.Do("PUT", "/sites/a/schematics/plan", "{size: [400, 300], uses: [{template: room, at: [0, 0], points: {temperature: TV}}]}").Want(200)
	s.DoRoot("GET", "/sites/a", "").Want(200, `data-point="TV"`, ">Temperature<")
	s.As(auth.Engineer, "b").Do("PUT", path, fmt.Sprintf(template, "Mine")).Want(403, "no engineer")
	s.As(auth.Engineer, "a").Do("PUT", path+"?revision=0", fmt.Sprintf(template, "First")).Want(200)
	s.Do("PUT", "/sites/b/schematics/plan", "{size: [400, 300], uses: [{template: room, at: [0, 0], prefix: T}]}").Want(200)
	s.Do("PUT", path+"?revision=0", fmt.Sprintf(template, "Late")).Want(409, "engineer has saved")
	s.Do("PUT", path, fmt.Sprintf(template, "Second")).Want(200)

	s.Stop()
	s.Resume()
	for _, site := range []string{"a", "b"} {
		s.DoRoot("GET", "/sites/"+site, "").Want(200, `data-point="TV"`, ">Second<")
	}
	s.Do("DELETE", path, "").Want(204)
	s.DoRoot("GET", "/sites/a", "").Want(200, ">Temperature<")
	s.Do("PUT", "/schematic-templates/own", fmt.Sprintf(template, "Own")).Want(200)
	s.Do("PUT", "/sites/b/schematics/plan", "{size: [400, 300], uses: [{template: own, at: [0, 0]}]}").Want(200)
	s.Do("DELETE", "/schematic-templates/own", "").Want(409, "in use")
}

func TestAReplayHasWhatHeldThenAndNothingInAGap(t *testing.T) {
	s := servertest.Start(t)
	s.PutSite("a", "points: [{address: TV, kind: measurement, stale_after: 2h}, {address: SW, kind: setpoint, range: [0, 99], limits: {alarm_high: 90}}]")
	s.Do("PUT", "/sites/a/schematics/plan", "{size: [200, 100], values: [{point: TV, at: [60, 50]}]}").Want(200)
	s.Feed("a", "TV", "2026-01-01T06:00", 55)
	s.Feed("a", "TV", "2026-01-01T07:00", 95)
	s.Feed("a", "TV", "2026-01-01T12:00", 60)
	const path = "/sites/a/schematics/plan/replay?at="
	for range 2 { // from the journal, and from chunks
		for at, want := range map[string]string{"05:59": "null unknown", "06:00": "55 good", "06:59": "55 good", "08:59": "95 good", "09:01": "null stale", "12:00": "60 good"} {
			points := servertest.Get[centre.Replay](s.Client, path+"2026-01-01T"+at).Points
			value, _ := json.Marshal(points[0].Value)
			if got := fmt.Sprintf("%s %s", value, points[0].Quality); got != want || len(points) != 1 {
				t.Errorf("at %s: got %s of %d points, want %s", at, got, len(points), want)
			}
		}
		s.Do("POST", "/history/compact", "").Want(204)
	}

	s.Do("PUT", "/sites/a/schematics/plan", "{size: [200, 100], values: [{point: SW, at: [60, 50]}]}").Want(200)
	s.Do("POST", "/sites/a/points/SW/commands", `{"value": 95, "hold": true}`).Want(200)
	held := servertest.Get[centre.Replay](s.Client, path).Time
	servertest.Eventually(t, "a later millisecond", func() bool { return time.Since(held) > 2*time.Millisecond })
	s.Do("DELETE", "/sites/a/points/SW/override", "")
	s.Command("a", "SW", "20").Want(200)
	s.Do("GET", path+held.UTC().Format(time.RFC3339Nano), "").Want(200, `"value":95`, `"al"`, `"override":{`)
	if now := servertest.Get[centre.Replay](s.Client, path).Points[0]; *now.Value != 20 || now.Override != nil {
		t.Errorf("after the release: %+v", now)
	}
	s.Do("GET", path+"2999-01-01", "").Want(422, "until now")
	s.Do("GET", path+"gestern", "").Want(422, "at: ")
}
