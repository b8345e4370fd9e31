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
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/server"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/sim"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// start runs a demo with a week of history, whose faults are as if it had been running for some time.
func start(t *testing.T, running time.Duration) *servertest.Server {
	t.Helper()
	t.Parallel()
	var simulation sync.WaitGroup
	t.Cleanup(simulation.Wait)
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "demo-start"), []byte(time.Now().AddDate(0, 0, -7).Format(time.RFC3339)), 0o600); err != nil {
		t.Fatal(err)
	}
	return servertest.StartWith(t, server.Config{DatabaseURL: pgtest.URL(t), DataDir: dir, Prepare: func(ctx context.Context, pool *pgxpool.Pool) error {
		school, err := demo.Prepare(ctx, pool, dir, slog.New(slog.DiscardHandler))
		if err == nil {
			simulation.Go(func() {
				if err := school.RunFrom(t.Context(), running); err != nil {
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
