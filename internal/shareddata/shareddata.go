// Package shareddata finds the public data sets that some tests read. They belong to other people and
// are not part of the repository; they lie in ../shared/data beside it.
package shareddata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns the path of a data file such as "meters/gas_15min.csv". It skips the test if the data
// folder is absent.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	_, source, _, _ := runtime.Caller(0)
	folder := filepath.Join(filepath.Dir(source), "..", "..", "..", "shared", "data")
	if _, err := os.Stat(folder); err != nil {
		tb.Skipf("the public data sets are not beside the repository: %v", err)
	}
	return filepath.Join(folder, filepath.FromSlash(name))
}

// Read returns the content of a data file. It skips the test if the data folder is absent.
func Read(tb testing.TB, name string) []byte {
	tb.Helper()
	data, err := os.ReadFile(Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}
