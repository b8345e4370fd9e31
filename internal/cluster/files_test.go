package cluster

import (
	"errors"
	"io/fs"
	"path/filepath"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestFilesFollowTheirSite(t *testing.T) {
	pool := pgtest.Pool(t)
	a, b := Files{Pool: pool, Root: t.TempDir()}, Files{Pool: pool, Root: t.TempDir()}
	onA, onB := filepath.Join(a.Root, "1", "outputs"), filepath.Join(b.Root, "1", "outputs")
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	want := func(keeper driver.Keeper, path, text string) {
		t.Helper()
		if content, err := keeper.Read(path); err != nil || string(content) != text {
			t.Fatalf("got %q, %v, want %q", content, err, text)
		}
	}

	must(driver.Disk{}.Write(onA, []byte("alone")))
	want(a, onA, "alone")
	want(b, onB, "alone")
	must(b.Write(onB, []byte("shared")))
	want(a, onA, "shared")

	must(b.MoveToDisk(t.Context()))
	want(driver.Disk{}, onB, "shared")
	if content, err := a.Read(onA); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an old copy has come back: %q, %v", content, err)
	}
}
