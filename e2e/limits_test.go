package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/lzh-scada/lzh/internal/api"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

const (
	kB, mB    = 1 << 10, 1 << 20
	memoryCap = 1536 * mB
	smallSite = "points: [{address: T, kind: measurement}, {address: Z, kind: counter}, {address: SW, kind: setpoint}]"
)

// startCapped runs lzh with a site "a". Past the cap the kernel gives it no more memory; the database is outside.
func startCapped(t *testing.T, bytes int) *process {
	t.Helper()
	p := launch(t, "prlimit", fmt.Sprint("--data=", bytes), binary, "serve", "--database-url", pgtest.URL(t), "--data", t.TempDir())
	p.PutSite("a", smallSite)
	return p
}

// refusal is a request past a limit, and its answer.
type refusal struct {
	request, body string
	status        int
	says          string
}

const (
	putSite      = "PUT /sites/b"
	postReadings = "POST /sites/a/readings"
	postList     = "POST /sites/a/point-list"
	putSchematic = "PUT /sites/a/schematics/s"
	putDrawing   = putSchematic + "/drawing"
	putCalendar  = "PUT /calendars/c"
)

var repeat = strings.Repeat

func bodyRefusals() (all []refusal) {
	filler := repeat(" ", 128*mB+1)
	for limit, requests := range map[int][]string{
		64 * kB:  {"POST /tokens", "POST /sites/a/points/SW/commands", "POST /sites/a/device-tests"},
		512 * kB: {"POST /alarms/acknowledge"},
		mB:       {putSchematic, "PUT /notification", "PATCH /sites/a", "POST /sites/a/devices", "PUT /program-templates/t"},
		8 * mB:   {putCalendar, "PATCH /sites/a/points"},
		10 * mB:  {putDrawing},
		32 * mB:  {putSite, postList, "POST /weather", "POST /sites/a/documents?name=x", "POST /sites/a/dry-run"},
		128 * mB: {postReadings},
	} {
		says := fmt.Sprint("limit of ", limit/mB, " MB")
		if limit < mB {
			says = fmt.Sprint("limit of ", limit/kB, " kB")
		}
		for _, request := range requests {
			all = append(all, refusal{request, filler[:limit+1], 413, says})
		}
	}
	return append(all,
		refusal{"POST /tokens", repeat("[", 33), 422, "32 levels"},
		refusal{"PATCH /sites/a/points", `{"addresses": [` + repeat("1,", 4*mB-20) + "1]}", 422, "200000 values"},
		refusal{"PATCH /sites/a/points", `{"addresses": [` + repeat("1,", 1000) + "1]}", 422, "the first 100 mistakes"},
		refusal{"POST /alarms/acknowledge", `{"ids": [` + numbered("%[2]d,", 10_000) + "10001]}", 422, "10000"},
		refusal{"POST /sites/a/logbook", `{"text": "` + repeat("x", 4001) + `"}`, 422, "4000"},
		refusal{"PUT /users/u", `{"role": "viewer", "sites": ["a"], "password": "` + repeat("x", 257) + `"}`, 422, "256 characters"},
		refusal{"POST /sites/a/maintenance", `{"to": "745h", "reason": "r"}`, 422, "31 days"},
		refusal{"POST /sites/a/trend-views", `{"name": "v", "points": ["T"], "range": "3661d"}`, 422, "3660d"},
		refusal{"GET /sites/a/points/T/history?from=1970-01-01&to=2199-01-01&step=1m", "", 422, "400000 intervals"},
		refusal{"GET /consumption?from=1970-01-01&to=2199-01-01&step=15m&format=xlsx", "", 422, "400000 intervals"},
		refusal{"GET /search?q=" + repeat("x", 201), "", 422, "200"},
		refusal{"GET /audit?q=" + repeat("x", 201), "", 422, "200"},
		refusal{"GET /sites?" + repeat("x", 80*kB), "", 431, "Too Large"},
	)
}

func documentRefusals() []refusal {
	formula := func(text string) string {
		return `points: [{address: T, kind: measurement, calculate: {formula: "` + text + `"}}]`
	}
	script := func(text string) string { return `programs: [{id: P, script: "` + text + `"}]` }
	const counter = "- {address: Z%[1]d, kind: counter, unit: kWh, meter: %s}\n"
	meters := func(meter string, n int) string {
		return "points:\n" + numbered(strings.Replace(counter, "%s", meter, 1), n) + fmt.Sprintf("- {address: Z%d, kind: counter, unit: kWh}", n)
	}
	return []refusal{
		{putSite, "name: " + repeat("[", 33) + repeat("]", 33), 422, "32 levels"},
		{putSite, "name: " + repeat("[", mB), 422, "32 levels"},
		{putSite, repeat(`{"a":`, 100*kB), 422, "32 levels"},
		{putSite, "name: &a [*a]", 422, "32 levels"},
		{putSite, "a0: &a0 x\n" + numbered("a%[2]d: &a%[2]d ["+repeat("*a%[1]d,", 9)+"]\n", 12), 422, "1500000 values"},
		{putSite, "name: &a " + repeat("x", mB) + "\npoints: [" + repeat("*a,", 100_000) + "]", 422, "32 MB with its aliases unfolded"},
		{putSite, "points: [" + repeat("1,", 8*mB) + "]", 422, "1500000 values"},
		{putSite, "points:\r" + repeat("- 1\r", 4*mB), 422, "1500000 values"},
		{putSite, "points: [" + repeat("1,", 200_001) + "]", 422, "200000 entries"},
		{putSite, "points:\n" + numbered("- {address: A%[1]d, kind: signal}\n", 100_001), 422, "100000 points"},
		{putSite, "devices:\n" + numbered("- {id: D%[1]d}\n", 5001), 422, "5000 devices"},
		{putSite, "gateways:\n" + numbered("- {id: G%[1]d}\n", 17), 422, "16 gateways"},
		{putSite, "name: " + repeat("x", 201), 422, "200"},
		{putSite, "points: [{kind: signal, address: " + repeat("x", 65) + "}]", 422, "64"},
		{putSite, formula(repeat("1+", 2048) + "1"), 422, "4096"},
		{putSite, formula(repeat("(", 65) + "1" + repeat(")", 65)), 422, "64"},
		{putSite, meters("{virtual: {add: [Z%[2]d]}}", 5), 422, "4 deep"},
		{putSite, meters("{parent: Z%[2]d}", 18), 422, "16 deep"},
		{putSite, "programs:\n" + numbered("- {id: P%[1]d}\n", 1001), 422, "1000 programs"},
		{putSite, "programs: [{id: P, steps: [" + repeat("{},", 10_001) + "]}]", 422, "10000 steps"},
		{putSite, "calendar: [" + repeat("{},", 10_001) + "]", 422, "10000 calendar"},
		{putSite, script(repeat("1 ", 32*kB+1)), 422, "64 kB"},
		{putSite, script(repeat("?if (1) ", 33) + repeat("; ", 33)), 422, "32 levels"},
		{"POST /sites/a/dry-run", "{from: 2000-01-01, to: 2100-01-01}", 422, "ten years"},

		{putSchematic, "size: [10001, 100]", 422, "10000"},
		{putSchematic, "size: [9, 9]\nvalues: [" + repeat("{point: T, at: [1, 1]},", 2001) + "]", 422, "2000"},
		{putSchematic, "size: [9, 9]\nlines: [{path: [" + repeat("[1, 1],", 101) + "]}]", 422, "100"},
	}
}

func fileRefusals() []refusal {
	const entity = `<!DOCTYPE svg [<!ENTITY a "xxxxxxxxxxxxxxxx">]>`
	return []refusal{
		{postReadings, repeat("1,", 4*mB), 422, "4096 columns"},
		{postReadings, repeat("x", 8193), 422, "8192 bytes"},
		{postReadings, repeat("1\n", 10_000_001), 422, "10000000 rows"},
		{postReadings, repeat(repeat("1,", 999)+"1\n", 20_001), 422, "20000000 cells"},
		{postReadings, repeat("[", mB), 422, "depth"},
		{postReadings, promising("xl/worksheets/sheet1.xml", 256*mB+1), 422, "256 MB unpacked"},
		{postReadings, workbook(1, repeat("<a>", mB)), 422, "64 deep"},
		{postReadings, workbook(1, "<row><c><v>"+repeat("1", 5*mB)+"</v></c></row>"), 422, "4 MB"},
		{postReadings, workbook(1, `<row><c r="XFD1"><v>1</v></c></row>`), 422, "4096 columns"},
		{postReadings, workbook(1, repeat(`<row><c r="FAN"><v>1</v></c></row>`, 5000)), 422, "20000000 cells"},
		{postReadings, workbook(1001, ""), 422, "1000 sheets"},

		{postList, "address,kind\n" + repeat("1\n", mB), 422, "200000 rows"},
		{postList, "address,kind\n" + numbered("A%[1]d,signal\n", 100_001), 422, "100000 points"},
		{postList, promising("P-0001/0.xml", 128*mB+1), 422, "128 MB unpacked"},
		{postList, repeat("<GroupAddress>", 65), 422, "64 deep"},
		{"POST /weather", zipped("produkt_klima_tag.txt", repeat(" ", 32*mB+1)), 422, "32 MB"},
		{"POST /weather", repeat("1\n", mB), 422, "200000 rows"},

		{putDrawing, svg(repeat("<g>", 100)), 422, "100 elements deep"},
		{putDrawing, svg(repeat("<g/>", 200_000)), 413, "200000 elements"},
		{putDrawing, svg(`<g id="a0"/>` + numbered(`<g id="a%[2]d">`+repeat(`<use href="#a%[1]d"/>`, 9)+"</g>", 12)), 413, "200000 elements"},
		{putDrawing, entity + svg(repeat("&a;", 3*mB)), 413, "10 MB"},
		{putDrawing, gzipped(repeat(" ", 10*mB+1)), 413, "10 MB"},
		{putDrawing, pngHead(8000, 5001), 413, "40 million"},

		{putCalendar, repeat("\n", 8*mB), 422, "300000 lines"},
		{putCalendar, calendarOf(repeat(eventOf(""), 5001)), 422, "5000 events"},
		{putCalendar, calendarOf(eventOf("RRULE:FREQ=DAILY")), 422, "5000 events"},
		{putCalendar, calendarOf(repeat(eventOf("RRULE:FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30"), 4000)), 422, "100000 years"},
	}
}

func TestInputPastALimitIsRefusedUnderAMemoryCap(t *testing.T) {
	t.Parallel()
	p := startCapped(t, memoryCap)
	p.Do("PUT", "/sites/a/schematics/s", "{name: S, size: [100, 100]}").Want(200)
	for _, refusals := range []func() []refusal{bodyRefusals, documentRefusals, fileRefusals} {
		for _, r := range refusals() {
			method, path, _ := strings.Cut(r.request, " ")
			got := p.Do(method, path, r.body, "Expect", "100-continue")
			names := regexp.MustCompile(`\b` + r.says + `\b`).MatchString(got.Body)
			if got.Status != r.status || !names || len(got.Body) > 200*kB {
				t.Errorf("%.60s with %.60q: want %d %q, got %d, %d bytes: %.400s", r.request, r.body, r.status, r.says, got.Status, len(got.Body), got.Body)
			}
		}
	}
	checkUploadsAtOnce(t, p)
	checkSockets(t, p)
	checkLogins(p)

	p.Do("GET", "/sites/b", "").Want(404)
	p.Feed("a", "T", "2026-01-01", 21.5)
	p.awaitStored("a", "T", 21.5)
	// The kernel lets the allocation pass that crosses the cap, and refuses the next.
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	must(t, err)
	peak, _ := strconv.Atoi(string(regexp.MustCompile(`VmData:\s*(\d+)`).FindSubmatch(status)[1]))
	if t.Logf("lzh has taken %d MB", peak/kB); peak*kB > memoryCap {
		t.Error("that is past the cap")
	}
}

func TestTheMemoryCapBites(t *testing.T) {
	t.Parallel()
	p := startCapped(t, 256*mB)
	answers := make(chan string, 1)
	go upload(t, p, 128*mB, 128*mB, answers) // which is allowed, and held twice over
	if answer := <-answers; strings.Contains(answer, "status") {
		t.Fatalf("lzh has answered %s", answer)
	}
	<-p.ended
	if !strings.Contains(p.output.String(), "out of memory") {
		t.Error("lzh has ended for another cause")
	}
}

// upload announces readings of a size and sends some of them. It passes on the answer, or why there is none.
func upload(t *testing.T, p *process, announced, sent int, answers chan<- string) {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(p.Base, "http://"))
	if err != nil {
		answers <- err.Error()
		return
	}
	t.Cleanup(func() { _ = conn.Close() })
	go func() {
		fmt.Fprintf(conn, "POST %s/sites/a/readings HTTP/1.1\r\nHost: lzh\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", api.Prefix, p.Token, announced)
		for piece := repeat("x", mB); sent > 0; sent -= mB {
			_, _ = io.WriteString(conn, piece) // the answer tells
		}
	}()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		answers <- err.Error()
		return
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	answers <- string(body)
}

func checkUploadsAtOnce(t *testing.T, p *process) {
	t.Helper()
	t.Run("uploads at once", func(t *testing.T) {
		answers := make(chan string, 3)
		for range cap(answers) {
			go upload(t, p, 128*mB, 100*mB, answers)
		}
		if answer := <-answers; !strings.Contains(answer, `"status":429`) || !strings.Contains(answer, "256 MB together") {
			t.Errorf("the first answer is %s", answer)
		}
		p.Command("a", "SW", "20").Want(200)
	})
	servertest.Eventually(t, "uploads that were broken off count no more", func() bool {
		return p.Do("POST", "/sites/a/documents?name=x", repeat("\x00", 2*mB)).Status == 201
	})
}

func checkSockets(t *testing.T, p *process) {
	t.Helper()
	viewer := p.As(auth.Viewer, "a")
	var last servertest.Live
	for range 2000 {
		last = viewer.Live("alarms=none")
	}
	viewer.Do("GET", "/live", "").Want(429, "2000 websockets")
	p.Live("site=a").Until("another's snapshot", func(u centre.Update) bool { return u.Snapshot })

	_ = last.Socket.Write(t.Context(), websocket.MessageText, []byte("x")) // the close code tells
	if code := closeCode(t, last.Socket); code != websocket.StatusPolicyViolation {
		t.Errorf("a live websocket that is sent a message ends with %v", code)
	}
	servertest.Eventually(t, "there is room for another", func() bool { return viewer.Do("GET", "/live", "").Status == http.StatusUpgradeRequired })

	node := dial(t, p.Base+api.Prefix+"/sites/a/link", "Authorization", "Bearer "+p.As(auth.Node, "a").Token, link.Protocol)
	_ = node.Write(t.Context(), websocket.MessageText, make([]byte, 64*mB+1)) // the close code tells
	if code := closeCode(t, node); code != websocket.StatusMessageTooBig {
		t.Errorf("a node's link that is sent more than 64 MB ends with %v", code)
	}
}

func checkLogins(p *process) {
	login := func(form string) servertest.Response {
		return p.DoRoot("POST", "/login", form, "Content-Type", "application/x-www-form-urlencoded", "Accept-Language", "en")
	}
	login(repeat("x", 64*kB+1)).Want(413, "64 kB")
	servertest.Eventually(p.t, "guessing is throttled", func() bool { return login("name=admin&password=guess").Status != 401 })
	login("name=admin&password=guess").Want(429, "oo many")
}
