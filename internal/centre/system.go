package centre

import (
	"context"
	"fmt"
	"runtime/metrics"
	"syscall"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/postgres"
)

const (
	diskInterval = 10 * time.Second
	// diskReserve is the free space below which a disk of more than ten times that size counts as nearly full.
	diskReserve = 10 << 30
)

// Disk is the room, in bytes, on the disk that holds the data folder.
type Disk struct {
	Size int64 `json:"size"`
	Free int64 `json:"free"`
}

// Low reports whether the disk is nearly full. One that was must get a tenth more room, so that it does not chatter.
func (d Disk) Low(was bool) bool {
	reserve := min(d.Size/10, diskReserve)
	if was {
		reserve += reserve / 10
	}
	return d.Free < reserve
}

func (c *Centre) disk() (d Disk) {
	var stat syscall.Statfs_t
	if syscall.Statfs(c.spoolDir, &stat) == nil {
		d = Disk{Size: int64(stat.Blocks) * int64(stat.Bsize), Free: int64(stat.Bavail) * int64(stat.Bsize)} //nolint:unconvert // the types differ by platform
	}
	return d
}

// watchDisk keeps the alarm of a nearly full disk current, until ctx ends.
func (c *Centre) watchDisk(ctx context.Context) {
	ticker := time.NewTicker(diskInterval)
	defer ticker.Stop()
	for was, told := false, false; ; {
		d := c.disk()
		if low := d.Low(was); low != was || !told {
			detail := fmt.Sprintf("%d MB of %d MB are free", d.Free>>20, d.Size>>20)
			if low && !was {
				c.log.Warn("the data folder's disk is nearly full", "free_bytes", d.Free)
			}
			telling, cancel := context.WithTimeout(ctx, sweepPatience)
			was, told = low, c.setSystemAlarm(telling, alarm.ConditionDiskLow, "lzh", detail, low) == nil
			cancel()
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// System is how the installation is doing.
type System struct {
	Health
	Started      time.Time  `json:"started"`
	MemoryBytes  uint64     `json:"memory_bytes"`
	Sites        int        `json:"sites"`
	Points       int        `json:"points"`
	DevicesAway  int        `json:"devices_away"`
	OpenAlarms   int        `json:"open_alarms"`
	ValuesStored uint64     `json:"values_stored" doc:"Since the start"`
	SpoolBytes   int64      `json:"spool_backlog_bytes"`
	SpoolLost    uint64     `json:"spool_lost_records" doc:"Since the start"`
	Disk         Disk       `json:"disk"`
	Database     *Database  `json:"database,omitempty" doc:"Missing while it is away"`
	LastBackup   *time.Time `json:"last_backup,omitempty"`
}

// Database is what PostgreSQL tells of itself.
type Database = postgres.Facts

// System returns the installation's state to an administrator of all sites. It also answers without the database.
func (c *Centre) System(ctx context.Context) (System, error) {
	if err := Authorize(ctx, auth.Admin, auth.AllSites); err != nil {
		return System{}, err
	}
	f := c.Figures()
	memory := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(memory)
	s := System{
		Health: f.Health, Started: c.started, MemoryBytes: memory[0].Value.Uint64() - memory[1].Value.Uint64(),
		Sites: f.Sites, Points: f.Points, DevicesAway: f.DevicesAway, OpenAlarms: f.OpenAlarms,
		ValuesStored: f.ValuesStored, SpoolBytes: f.Spool.BacklogBytes, SpoolLost: f.Spool.Lost, Disk: f.Disk,
	}
	if f.DatabaseAway {
		return s, nil
	}
	facts, err := postgres.Describe(ctx, c.pool)
	if err != nil {
		return s, err
	}
	s.Database = &facts
	s.LastBackup, err = audit.LastBackup(ctx, c.pool)
	return s, err
}
