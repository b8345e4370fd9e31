package postgres

import (
	"context"
	"log/slog"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	reserveName = "reserve"
	// reserveBytes is the reserve's size, unless that is more than a quarter of the disk.
	reserveBytes = 256 << 20
	// leastFree is the room, two segments of the write-ahead log, below which a disk counts as full.
	leastFree       = 32 << 20
	reserveInterval = 250 * time.Millisecond
)

// reserve is a file that only takes up room. PostgreSQL stops on a full disk, so the file is given up then, and the
// server can go on with what matters most.
type reserve struct {
	folder *folder
	log    *slog.Logger
	full   atomic.Bool
}

// Reserved keeps room on the disk for when it fills up; see Embedded.DiskFull.
func Reserved() Option {
	return func(e *Embedded) { e.reserve = &reserve{folder: e.folder, log: e.log} }
}

// DiskFull reports whether the server lives on its reserve, which only alarms and commands should then use up.
func (e *Embedded) DiskFull() bool { return e.reserve != nil && e.reserve.full.Load() }

func (r *reserve) keep(ctx context.Context) {
	for wake.Sleep(ctx, reserveInterval) {
		r.review()
	}
}

// review takes the reserve or gives it up, as the disk's room demands.
func (r *reserve) review() {
	var disk syscall.Statfs_t
	if syscall.Statfs(r.folder.path, &disk) != nil || disk.Blocks == 0 {
		return
	}
	path, block := r.folder.join(reserveName), int64(disk.Bsize) //nolint:unconvert // the type differs by platform
	var file syscall.Stat_t
	exists := syscall.Stat(path, &file) == nil
	size, room := min(reserveBytes, int64(disk.Blocks)*block/4), int64(disk.Bavail)*block+file.Blocks*512

	was, needed := r.full.Load(), size+leastFree
	if was {
		needed += leastFree // so that it does not chatter
	}
	full := room < needed
	r.full.Store(full)
	switch {
	case full && !was:
		r.log.Error("the data folder's disk is full; its reserve goes to alarms and commands", "room_bytes", room)
	case was && !full:
		r.log.Info("the data folder's disk has room again")
	}
	var err error
	if full && exists {
		err = os.Remove(path)
	} else if !full && file.Size == 0 {
		err = allocate(path, size)
	}
	if err != nil {
		r.log.Debug("the disk's reserve cannot be changed; the free room stands in for it", "error", err)
	}
}
