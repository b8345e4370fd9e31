package demo_test

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/demo"
	"github.com/lzh-scada/lzh/internal/node"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/sim"
	"github.com/lzh-scada/lzh/internal/sim/city"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// start runs a demo with a week of history, whose faults are as if it had been running for some time.
func start(t *testing.T, running time.Duration, buildings ...string) *servertest.Server {
	t.Helper()
	t.Parallel()
	var simulation sync.WaitGroup
	t.Cleanup(simulation.Wait)
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "demo-start"), []byte(time.Now().AddDate(0, 0, -7).Format(time.RFC3339)), 0o600); err != nil {
		t.Fatal(err)
	}
	return servertest.StartWith(t, server.Config{DatabaseURL: pgtest.URL(t), DataDir: dir, Prepare: func(ctx context.Context, pool *pgxpool.Pool) error {
		prepared, err := demo.Prepare(ctx, pool, dir, slog.New(slog.DiscardHandler), buildings...)
		if err == nil {
			simulation.Go(func() {
				if err := prepared.Run(t.Context(), running); err != nil {
					t.Error(err)
				}
			})
		}
		return err
	}})
}

func TestTheFloodIsFoldedIntoTheFuse(t *testing.T) {
	s := start(t, sim.FuseTripsAfter)
	var drives []centre.Alarm
	servertest.Eventually(t, "ten drives report a fault", func() bool {
		drives = slices.DeleteFunc(s.Alarms("open=true"), func(a centre.Alarm) bool { return a.Facts.State != "STÖRUNG" })
		return len(drives) == 10
	})
	fuse := s.Alarms("point=E01SIC01SM")
	if len(fuse) != 1 || fuse[0].Hold != nil || fuse[0].Instruction == "" {
		t.Fatalf("the fuse's alarms are %+v", fuse)
	}
	for _, a := range drives {
		if a.Hold == nil || a.Hold.Reason != alarm.HoldSuppressed || a.Hold.Cause != fuse[0].ID {
			t.Errorf("%s is held by %+v", a.Point, a.Hold)
		}
	}
	if p := s.Point("0042", "H01SAM01SM"); p.State == nil || *p.State != "STÖRUNG" {
		t.Errorf("the collective fault is %+v", p)
	}
}

func TestAScriptAirsTheRoomsWhenTheFuseIsBack(t *testing.T) {
	s := start(t, 25*time.Minute-6*time.Second) // near the end of its second trip
	servertest.Eventually(t, "the script has switched the fans", func() bool {
		p := s.Point("0042", "L01ANL01SB")
		return p.SetBy != nil && p.SetBy.Name == "SPUELEN" && *p.State == "STUFE II"
	})
}

func TestARestartKeepsWhatTheUserChanged(t *testing.T) {
	s := start(t, 0)
	const site = "/sites/0042"
	s.Do("PATCH", site+"/points/H01KES01TV/parameters", `{"limits": {"warning_high": 81.5}}`).Want(200)
	s.Do("DELETE", site+"/programs/LEGIONELLEN", "").Want(200)
	s.Do("PUT", site+"/schematics/licht", "{name: Eigenes Bild, size: [100, 100]}").Want(200)
	// One of the school's points goes, although a schematic shows it, and one that it never had comes.
	s.PutSite("0042", strings.ReplaceAll(s.Do("GET", site, "").Want(200).Body, "H01BRE01SZ", "H01BRE01XX"))
	before := s.Do("GET", site, "").Body

	s.Stop()
	s.Resume()
	after := s.Do("GET", site, "").Want(200, "81.5").Body
	ports := regexp.MustCompile(`127\.0\.0\.1:\d+`)
	if before == after || ports.ReplaceAllString(before, "") != ports.ReplaceAllString(after, "") {
		t.Errorf("only the ports should change from\n%s\nto\n%s", before, after)
	}
	s.Do("GET", site+"/schematics/licht", "").Want(200, "Eigenes Bild")
	servertest.Eventually(t, "the boiler is read again", func() bool { return s.Point("0042", "H01KES01TV").Quality == point.QualityGood })
}

func TestEveryBuildingIsReadAndCommandedThroughItsProtocols(t *testing.T) {
	s := start(t, 0, city.IDs()...)
	startNode := func() func() error {
		stop, err := demo.StartNode(t.Context(), s.Centre, s.Base, node.Config{DataDir: t.TempDir(), Log: s.Config.Log})
		if err != nil {
			t.Fatal(err)
		}
		return stop
	}
	allGood := func() {
		t.Helper()
		for _, id := range city.IDs() {
			servertest.Eventually(t, "all points of site "+id+" are good", func() bool {
				return !slices.ContainsFunc(servertest.Get[struct{ Points []centre.Point }](s.Client, "/sites/"+id+"/points").Points, func(p centre.Point) bool {
					return p.Quality != point.QualityGood && p.Address != "S01ZAE01WZ" // the nursery's is read once a month
				})
			})
		}
	}
	stop := startNode()
	allGood()
	// Each command must reach the model, which then changes another point.
	commands := []struct {
		site, address, value, follower string
		want                           float64
	}{
		{"0107", "B01PUM01SB", "0", "B01PUM01BM", 0}, {"0215", "L01ANL01SB", "0", "L01ZUL01BM", 0}, {"0215", "E01R102LB", "1", "E01R102LB", 1},
		{"0330", "R01SW", "23", "R01SW", 23}, {"0451", "H01ZIR01SB", "0", "H01ZIR01BM", 0},
	}
	awaitFollowers := func() {
		t.Helper()
		for _, c := range commands {
			servertest.Eventually(t, c.follower+" follows", func() bool { return *s.Point(c.site, c.follower).Value == c.want })
		}
	}
	for _, c := range commands {
		s.Command(c.site, c.address, c.value).Want(200)
	}
	awaitFollowers()
	servertest.Eventually(t, "the node has delivered the command's value", func() bool {
		history := s.History("0107", "B01PUM01SB")
		return *history[len(history)-1].Value == 0
	})

	if err := stop(); err != nil {
		t.Fatal(err)
	}
	s.Stop()
	s.Resume()
	stop = startNode()
	defer func() { _ = stop() }()
	allGood()
	awaitFollowers()
	s.Do("GET", "/meters/findings", "").Want(200, `"findings":[]`)
	s.Do("GET", "/sites/0215/schematics/bueros/drawing", "").Want(200, "Flur")
}
