package postgres

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/lzh-scada/lzh/internal/wake"
)

// FolderName is the name of the embedded server's folder within a data folder.
const FolderName = "postgres"

// The folders inside an embedded server's folder.
const (
	clusterName    = "cluster"     // PostgreSQL's data directory
	newClusterName = "cluster.new" // the same while initdb fills it; it never holds data
	socketName     = "socket"
)

const (
	socketFile    = ".s.PGSQL.5432"
	maxSocketPath = 107 // bytes in a Unix socket's address
	pollInterval  = 20 * time.Millisecond
	// lockPatience covers the moment in which a killed process still holds its locks.
	lockPatience = time.Second
)

// folder is an embedded server's folder, locked against other lzh processes.
type folder struct {
	path   string
	handle *os.File            // holds the lock
	user   *syscall.Credential // who runs the server; nil for this process's user
}

func openFolder(ctx context.Context, dir string) (*folder, error) {
	path, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Join(path, socketName), 0o700); err != nil {
		return nil, err
	}
	patience, cancel := context.WithTimeout(ctx, lockPatience)
	defer cancel()
	handle, err := lock(patience, path)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return nil, errors.New("another lzh is using this folder; stop it, or choose another folder with --data")
	}
	if err != nil {
		return nil, err
	}
	f := &folder{path: path, handle: handle}
	if err := f.chooseUser(); err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}

func (f *folder) close() error { return f.handle.Close() }

func (f *folder) join(names ...string) string { return filepath.Join(f.path, filepath.Join(names...)) }

// lock opens a folder and waits for its exclusive lock, which lasts until the handle and every
// inherited copy of it are closed.
func lock(ctx context.Context, path string) (*os.File, error) {
	handle, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	for {
		err = syscall.Flock(int(handle.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if err == nil {
			return handle, nil
		}
		if errors.Is(err, syscall.EWOULDBLOCK) {
			if wake.Sleep(ctx, pollInterval) {
				continue
			}
			err = ctx.Err()
		}
		handle.Close()
		return nil, fmt.Errorf("lock %s: %w", path, err)
	}
}

// chooseUser decides who runs the server, which refuses root. Existing data keeps its owner.
func (f *folder) chooseUser() error {
	var owner syscall.Stat_t
	exists := syscall.Stat(f.join(clusterName), &owner) == nil
	switch {
	case os.Geteuid() != 0 && exists && int(owner.Uid) != os.Geteuid():
		return fmt.Errorf("the data belongs to user %d; run lzh as that user, or hand the folder over with chown -R", owner.Uid)
	case os.Geteuid() != 0:
		return nil
	case exists && owner.Uid != 0:
		f.user = &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}
		return f.handOver(socketName)
	case !exists && syscall.Stat(filepath.Dir(f.path), &owner) == nil && owner.Uid != 0 && hasAccount(owner.Uid):
		// Root fills a user's folder, as when it restores a backup for the service.
		f.user = &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}
		return errors.Join(os.Lchown(f.path, int(owner.Uid), int(owner.Gid)), f.handOver(socketName))
	}
	var err error
	if f.user, err = unprivilegedUser(); err != nil {
		return err
	}
	if exists { // as after a copy that did not keep owners
		if err := f.handOver(clusterName); err != nil {
			return err
		}
	}
	return f.handOver(socketName)
}

// hasAccount reports whether a user has a name, without which initdb does not run.
func hasAccount(uid uint32) bool {
	_, err := user.LookupId(fmt.Sprint(uid))
	return err == nil
}

func unprivilegedUser() (*syscall.Credential, error) {
	for _, name := range []string{"postgres", "nobody"} {
		account, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
		return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
	}
	return nil, errors.New("PostgreSQL does not run as root, and there is no user postgres or nobody; run lzh as another user")
}

// handOver gives an inner folder and its content to the server's user. The folder itself goes last,
// so that an interrupted handover is repeated.
func (f *folder) handOver(name string) error {
	if f.user == nil {
		return nil
	}
	// A link that the server's user has laid must not have root give away what it leads to.
	outer, err := os.OpenRoot(f.path)
	if err != nil {
		return err
	}
	defer outer.Close()
	root, err := outer.OpenRoot(name)
	if err != nil {
		return err
	}
	defer root.Close()
	err = fs.WalkDir(root.FS(), ".", func(path string, _ fs.DirEntry, err error) error {
		if err == nil && path != "." {
			err = root.Lchown(path, int(f.user.Uid), int(f.user.Gid))
		}
		if errors.Is(err, fs.ErrNotExist) { // a server that is shutting down removes its socket
			return nil
		}
		return err
	})
	if err != nil {
		return err
	}
	return errors.Join(root.Chmod(".", 0o700), root.Chown(".", int(f.user.Uid), int(f.user.Gid)))
}

// major returns the version of PostgreSQL that wrote the data, or 0 if there is no data yet.
func (f *folder) major() (int, error) {
	if _, err := os.Stat(f.join(clusterName)); errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	version, err := os.ReadFile(f.join(clusterName, "PG_VERSION"))
	if err == nil && majorOf(string(version)) <= 0 {
		err = errors.New("PG_VERSION holds no version")
	}
	if err != nil {
		return 0, fmt.Errorf("%s is damaged; restore it from a backup, or move it away to start empty: %w", f.join(clusterName), err)
	}
	return majorOf(string(version)), nil
}

// socketDir returns the socket's folder as clients name it. Where the real path is too long for a
// socket or would be read as a list of hosts, it leads through this process's handle.
func (f *folder) socketDir() string {
	if len(f.join(socketName, socketFile)) <= maxSocketPath && !strings.Contains(f.path, ",") {
		return f.join(socketName)
	}
	return fmt.Sprintf("/proc/%d/fd/%d/%s", os.Getpid(), f.handle.Fd(), socketName)
}

// removeStaleLocks deletes the lock files of a server that is gone. PostgreSQL takes any process
// with the recorded id for that server, even a zombie or a stranger that got the id after a reboot.
// The files of a server that someone started by hand stay, and PostgreSQL then refuses to start.
func (f *folder) removeStaleLocks() error {
	pidFile := f.join(clusterName, "postmaster.pid")
	if content, err := os.ReadFile(pidFile); err == nil {
		if pid, _, _ := strings.Cut(string(content), "\n"); f.servedBy(pid) {
			return nil
		}
	}
	for _, path := range []string{pidFile, f.join(socketName, socketFile+".lock")} {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// servedBy reports whether a process may be a server that works on the folder's data.
func (f *folder) servedBy(pid string) bool {
	process := filepath.Join("/proc", strings.TrimPrefix(pid, "-")) // negative in single-user mode
	command, _ := os.ReadFile(filepath.Join(process, "cmdline"))    // empty for a zombie
	program, _, _ := bytes.Cut(command, []byte{0})
	if name := filepath.Base(string(program)); pid == "" || name != "postgres" && name != "postmaster" {
		return false
	}
	theirs, theirErr := os.Stat(filepath.Join(process, "cwd"))
	ours, ourErr := os.Stat(f.join(clusterName))
	return theirErr != nil || ourErr != nil || os.SameFile(theirs, ours)
}
