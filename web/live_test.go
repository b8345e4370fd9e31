package web_test

import (
	"context"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/browsertest"
)

const (
	moving = `document.getAnimations().filter(a => a instanceof CSSAnimation).map(a => a.animationName).sort().join()`
	greyed = `[...document.querySelectorAll(".live")].every(e => getComputedStyle(e).filter === "grayscale(1)")`
)

func TestASchematicShowsWhatItsPointsSay(t *testing.T) {
	s := startSchool(t)
	s.Feed("a", "TA", time.Now().Add(-2*time.Hour).Format(time.RFC3339), 3)
	b := s.browse("/sites/a")
	b.Wait("[data-symbol=damper][data-quality=unknown]:not([data-positioned]) [href='#mark-unknown']")
	b.WaitText(browsertest.Value("TA")+"[data-quality=stale]", "3 °C")

	for _, address := range []string{"SB", "SM", "ST"} {
		s.set(address, 0)
	}
	s.set("BM", 1)
	b.Wait("[data-symbol=pump][data-quality=good][data-running]")
	b.Until(moving + ` === "turn"`) // the damper is shut
	s.set("ST", 50)
	b.Until(moving + ` === "flow,turn"`)
	b.Until(`getComputedStyle(document.querySelector(".blade")).rotate === "45deg"`)
	s.set("BM", 0)
	s.set("SM", 1)
	s.set("HAND", 1)
	b.Wait("[data-symbol=pump]:has([href='#mark-alarm']):has([href='#mark-local'])")
	b.Until(moving + ` === ""`)

	s.set("TV", 60)
	b.WaitText(browsertest.Value("TV"), "60 °C")
	s.PutSite("a", strings.Replace(school, "address: TV", "address: TV2", 1))
	b.WaitText(browsertest.Value("TV")+"[data-quality=unknown]", "–")
	browsertest.Run(b, chromedp.Reload())
	b.WaitText(browsertest.Value("TV")+"[data-quality=unknown]", "–")
	b.Click("[data-symbol=pump]")
	b.Click("#faceplate .details")
	b.WaitText("h1", "Pumpe")
}

func TestALostConnectionShowsAndThePageCatchesUp(t *testing.T) {
	s := startSchool(t)
	s.set("TV", 95)
	s.set("BM", 1)
	b := s.browse("/sites/a")
	b.TolerateOutage()
	b.Wait("[data-alarm]")
	b.Until(moving + ` === "turn" && !` + greyed)

	s.Stop()
	b.WaitText("#banner-lost", "The values are not live")
	b.Until(moving + ` === "" && ` + greyed)
	s.Resume()
	s.set("TV", 61.5)
	s.Do("POST", "/alarms/1/acknowledge", "{}").Want(200)
	b.WaitConnection("live")
	b.WaitText(browsertest.Value("TV"), "61.5 °C")
	b.WaitGone("[data-alarm], #banner-lost")
	b.Until(moving + ` === "turn" && !` + greyed)

	// A phone that wakes up has heard nothing for a while, though its socket seems open.
	browsertest.Eval[int](b, `window.states = [];
		new MutationObserver(() => states.push(document.documentElement.dataset.connection)).observe(document.documentElement, {attributeFilter: ["data-connection"]});
		{ const real = Date.now; Date.now = () => real() + 12_000; }
		document.dispatchEvent(new Event("visibilitychange")); 0`)
	b.Until(`states.join() === "lost,live"`)

	b.Open("/sites/a/points/SW")
	b.Type("#command-value", "22\r")
	b.Wait("#command-dialog")
	s.Stop()
	b.WaitGone("#command-dialog")
	b.Wait("#command-send:disabled")
	s.Resume()
	b.Wait("#command-send:enabled")
	s.Do("GET", "/sites/a/points/SW/commands", "").Want(200, `"commands":[]`)

	b.Tolerate("status of 401")
	s.Do("DELETE", "/users/anna", "").Want(204)
	s.set("SW", 20)
	b.WaitText("#banner-ended", "Your login has ended.")
	b.Until(greyed)
	b.Click("#banner-ended a")
	b.Wait("#login")
}

func TestADeviceThatDoesNotAnswerShows(t *testing.T) {
	s := startSchool(t)
	mute, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer mute.Close()
	s.PutSite("a", `{devices: [{id: kessel, driver: modbus, connect: "tcp://`+mute.Addr().String()+`", poll: 100ms, timeout: 100ms}],
		points: [{address: SB, kind: switch, device: kessel, source: "coil:0"}]}`)
	b := s.browse("/sites/a")
	b.WaitText("[data-device=kessel][data-state=away]", "Does not answer")
	b.WaitText("[data-alarm]", "kessel: the device does not answer")
	b.Open("/sites/a/points/SB")
	b.Tolerate("status of 503")
	b.Command("EIN")
	b.WaitText("#command-result", "Refused: The device does not answer.")
}

// setDatabase shuts the server out of its database, or lets it in again.
func (r *rig) setDatabase(open bool) {
	r.TB.Helper()
	config, err := pgx.ParseConfig(r.Config.DatabaseURL)
	if err != nil {
		r.TB.Fatal(err)
	}
	name := config.Database
	config.Database = "postgres"
	admin, err := pgx.ConnectConfig(context.Background(), config)
	if err != nil {
		r.TB.Fatal(err)
	}
	defer func() { _ = admin.Close(context.Background()) }()
	statements := []string{"ALTER DATABASE " + name + " ALLOW_CONNECTIONS true"}
	if !open {
		statements = []string{"ALTER DATABASE " + name + " ALLOW_CONNECTIONS false", "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '" + name + "'"}
	}
	for _, statement := range statements {
		if _, err := admin.Exec(context.Background(), statement); err != nil {
			r.TB.Fatal(err)
		}
	}
}

func TestLivePagesOutlastTheDatabase(t *testing.T) {
	s := startSchool(t)
	s.set("TV", 61)
	b := s.browse("/")
	b.Tolerate("status of 503")
	s.setDatabase(false)
	b.WaitText("#banner-database", "The database is away.")
	for _, path := range []string{"/sites/a", "/sites/a/points", "/sites/a/points/TV"} {
		b.Open(path)
		b.WaitText(browsertest.Value("TV"), "61 °C")
		b.Wait("#banner-database")
	}
	b.Open("/sites/a/points/SW")
	b.WaitText("#trend", "The database is away.")
	b.Command("19")
	b.WaitText("#value", "19 °C")

	s.setDatabase(true)
	b.WaitGone("#banner-database")
	b.WaitText("#trend .readout", "Minimum 19 °C")
	b.WaitText("#commands", "→ 19 °C")
}
