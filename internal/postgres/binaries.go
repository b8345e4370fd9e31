package postgres

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// binaryFolders lists where the server's binaries may be: the PATH, then the folders of Debian, the
// PostgreSQL project's RPMs, Alpine and a build from source.
func binaryFolders() []string {
	folders := filepath.SplitList(os.Getenv("PATH"))
	for _, pattern := range []string{
		"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/usr/libexec/postgresql*", "/usr/local/pgsql/bin",
	} {
		matches, _ := filepath.Glob(pattern) // fails only for a malformed pattern
		folders = append(folders, matches...)
	}
	return folders
}

// pickBinaries returns the folder that has the given major version, or the newest one for major 0.
func pickBinaries(ctx context.Context, folders []string, major int) (string, error) {
	best, bestMajor := "", oldestMajor-1
	for _, folder := range folders {
		found := majorIn(ctx, folder)
		if found > bestMajor && (major == 0 || found == major) {
			best, bestMajor = folder, found
		}
	}
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case best != "":
		return best, nil
	case major != 0:
		return "", fmt.Errorf("the data was written by PostgreSQL %d, which is not installed; install it "+
			"(on Debian or Ubuntu: apt-get install postgresql-%[1]d) or convert the data with pg_upgrade", major)
	default:
		return "", fmt.Errorf("PostgreSQL %d or newer is not installed; install it "+
			"(on Debian or Ubuntu: apt-get install postgresql) or name a server with --database-url", oldestMajor)
	}
}

// majorIn returns the major version of the server in a folder, or 0 if there is none.
func majorIn(ctx context.Context, folder string) int {
	if _, err := os.Stat(filepath.Join(folder, "initdb")); err != nil || !filepath.IsAbs(folder) {
		return 0
	}
	out, err := exec.CommandContext(ctx, filepath.Join(folder, "postgres"), "--version").Output()
	if err != nil {
		return 0
	}
	_, version, _ := strings.Cut(string(out), "(PostgreSQL) ")
	return majorOf(version)
}
