package e2e

import (
	"encoding/json"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func lzh(input string, args ...string) (string, error) {
	command := exec.Command(binary, args...)
	command.Stdin = strings.NewReader(input)
	printed, err := command.CombinedOutput()
	return string(printed), err
}

func TestCheckReadsADocumentOffline(t *testing.T) {
	printed, err := lzh("id: a\npoints: [{address: T, kind: measurement, unit: °C}]", "check", "-", "--json")
	var got struct {
		Points []struct{ Address, Kind, Unit string }
	}
	if err != nil || json.Unmarshal([]byte(printed), &got) != nil || len(got.Points) != 1 || got.Points[0].Unit != "°C" {
		t.Errorf("%v: %s", err, printed)
	}
	if printed, err := lzh("id: a\npoints:\n- {address: T, kind: messwert}", "check", "-"); err == nil || !strings.Contains(printed, "line 3: points[0].kind") {
		t.Errorf("%v: %s", err, printed)
	}
}

func TestCheckReadsAPointListOffline(t *testing.T) {
	if printed, err := lzh("Adresse;Art;Quelle;Faktor\nT;Messwert;input:1;0,1", "check", "-", "--json"); err != nil ||
		strings.Join(strings.Fields(printed), "") != `{"points":[{"address":"T","kind":"measurement","source":"input:1","scale":[0,0.1]}]}` {
		t.Errorf("%v: %s", err, printed)
	}
	if printed, err := lzh("address,kind,range\nT,signal,1..2", "check", "-"); err == nil || !strings.Contains(printed, "row 2 (T), range: a signal cannot") {
		t.Errorf("%v: %s", err, printed)
	}
}

func TestAStartThatCannotWorkSaysWhy(t *testing.T) {
	missing := strings.Replace(pgtest.URL(t), "/test", "/missing", 1)
	for flag, cause := range map[string]string{"--admin-token=short": "at least 24", "--database-url=" + missing: "does not exist", "--listen=nowhere": "--listen"} {
		if printed, err := lzh("", "serve", "--listen=127.0.0.1:0", "--data", t.TempDir(), flag); err == nil || !strings.Contains(printed, cause) {
			t.Errorf("%s: %v: %s", flag, err, printed)
		}
	}
}

func TestOnlyTheFirstStartPrintsALoginAndTheDemoKeepsOut(t *testing.T) {
	t.Parallel()
	p := start(t, "serve")
	if len(p.output.printed("Password:")) < 20 {
		t.Errorf("the first start printed %s", p.output)
	}
	p.PutSite("0042", "name: A real school")
	p.signal(syscall.SIGTERM)
	if !p.command.ProcessState.Success() {
		t.Errorf("lzh ended with %s", p.command.ProcessState)
	}
	if printed, err := lzh("", append([]string{"demo", "--listen=127.0.0.1:0"}, p.args[1:]...)...); err == nil || !strings.Contains(printed, "real centre") {
		t.Errorf("the demo on a real folder: %v: %s", err, printed)
	}
	p.again()
	if p.output.printed("Password:") != "" {
		t.Errorf("the second start printed %s", p.output)
	}
	p.Do("GET", "/sites/0042", "").Want(200, "A real school")
}

func TestTheDemoHasAPastAndGoesOnAfterAKill(t *testing.T) {
	t.Parallel()
	p := start(t, "demo")
	check := func() {
		servertest.Eventually(t, "all devices answer", func() bool {
			return strings.Count(p.Do("GET", "/sites/0042/devices", "").Body, `"present"`) == 4
		})
		now := time.Now()
		span := "/consumption?step=month&from=" + now.AddDate(0, -13, 1).Format(time.DateOnly) + "&to=" + now.Add(-time.Hour).UTC().Format(time.RFC3339)
		exchanges := 0
		for _, counter := range servertest.Get[struct{ Points []centre.Point }](p.Client, "/sites/0042/points?kind=counter").Points {
			path := servertest.PointPath("0042", counter.Address)
			for _, month := range servertest.Get[centre.Consumption](p.Client, path+span).Intervals {
				if month.Quality != meter.Measured && month.Quality != meter.Interpolated || *month.Value < 0 {
					t.Errorf("%s: %+v", counter.Address, month)
				}
			}
			exchanges += strings.Count(p.Do("GET", path+"/history?format=csv", "").Want(200).Body, ",cc")
		}
		if exchanges != 1 {
			t.Errorf("%d meter exchanges, want 1", exchanges)
		}
	}
	check()
	p.Do("GET", "/sites", "").Want(200, `"simulated":true`)
	p.Command("0042", "H01RAU01SW", "23.5").Want(200)
	p.awaitValue("0042", "H01RAU01SW", 23.5)
	p.awaitStored("0042", "H01RAU01SW", 23.5)
	password := p.output.printed("Password:")

	p.signal(syscall.SIGKILL)
	p.again()
	check()
	p.awaitValue("0042", "H01RAU01SW", 23.5)
	if password == "" || password == p.output.printed("Password:") {
		t.Errorf("both starts printed the password %q", password)
	}
	p.signal(syscall.SIGTERM)
	checkBackup(t, p.dir())
}
