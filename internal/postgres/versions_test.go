package postgres

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPickBinaries(t *testing.T) {
	install := func(version string) string {
		dir := t.TempDir()
		for _, name := range []string{"initdb", "postgres"} {
			script := "#!/bin/sh\necho '" + name + " (PostgreSQL) " + version + "'\n"
			if err := os.WriteFile(filepath.Join(dir, name), []byte(script), 0o700); err != nil {
				t.Fatal(err)
			}
		}
		return dir
	}
	v14, v15, v18 := install("14.9"), install("15.4 (Debian 15.4-1)"), install("18beta1")
	all := []string{t.TempDir(), v14, v18, v15}
	for major, want := range map[int]string{0: v18, 15: v15, 18: v18} {
		if got, err := pickBinaries(t.Context(), all, major); got != want {
			t.Errorf("major %d: got %q, %v; want %q", major, got, err, want)
		}
	}
	for major, want := range map[int]string{0: "apt-get install postgresql)", 16: "apt-get install postgresql-16"} {
		if _, err := pickBinaries(t.Context(), []string{v14}, major); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("major %d: error = %v, want %q in it", major, err, want)
		}
	}
}

func TestCheckServer(t *testing.T) {
	for _, c := range []struct {
		version, encoding string
		fit               bool
	}{{"15.0", "UTF8", true}, {"18devel", "UTF8", true}, {"14.12", "UTF8", false}, {"9.6.24", "UTF8", false}, {"16.1", "LATIN1", false}} {
		if err := checkServer(c.version, c.encoding); (err == nil) != c.fit {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
