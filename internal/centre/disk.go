package centre

import (
	"context"
	"fmt"
	"syscall"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	diskInterval = 500 * time.Millisecond
	// diskWarning is the free space below which a disk of more than ten times that size counts as nearly full.
	diskWarning = 10 << 30
)

var errDiskFull = fault.New(fault.Unavailable, "the database's disk is full; only alarms and commands are stored until there is room")

// Disk is the room, in bytes, on the disk that holds the data folder.
type Disk struct {
	Size int64 `json:"size"`
	Free int64 `json:"free"`
}

// Low reports whether the disk is nearly full. One that was must get a tenth more room, so that it does not chatter.
func (d Disk) Low(was bool) bool {
	least := min(d.Size/10, diskWarning)
	if was {
		least += least / 10
	}
	return d.Free < least
}

func (c *Centre) disk() (d Disk) {
	var stat syscall.Statfs_t
	if syscall.Statfs(c.spoolDir, &stat) == nil {
		d = Disk{Size: int64(stat.Blocks) * int64(stat.Bsize), Free: int64(stat.Bavail) * int64(stat.Bsize)} //nolint:unconvert // the types differ by platform
	}
	return d
}

// databaseFull reports whether the database has room only for alarms and commands.
func (c *Centre) databaseFull() bool { return c.diskFull != nil && c.diskFull() }

// diskWatch is what watchDisk has last told.
type diskWatch struct {
	standing map[record.Condition]bool
	lost     uint64
	begun    bool
}

// watchDisk keeps history off a full disk, and the alarms about the disk current, until ctx ends. Those go through
// the spool, so it never waits for the database.
func (c *Centre) watchDisk(ctx context.Context) {
	w := &diskWatch{standing: map[record.Condition]bool{}}
	c.reviewDisk(ctx, w)
	wake.Every(ctx, diskInterval, func() { c.reviewDisk(ctx, w) })
}

func (c *Centre) reviewDisk(ctx context.Context, w *diskWatch) {
	full := c.databaseFull()
	if full {
		c.ration.Hold()
	} else {
		c.ration.Resume(ctx, c.tellDropped)
	}
	d, stats := c.disk(), c.spool.Stats()
	tell := func(condition record.Condition, standing bool, detail string) {
		if was, told := w.standing[condition]; (!told || was != standing) && c.spoolSystemAlarm(condition, c.name, detail, standing) == nil {
			w.standing[condition] = standing
		}
	}
	low := full || d.Low(w.standing[alarm.ConditionDiskLow])
	if low && !w.standing[alarm.ConditionDiskLow] {
		c.log.Warn("the data folder's disk is nearly full", "free_bytes", d.Free)
	}
	tell(alarm.ConditionDiskLow, low, fmt.Sprintf("%d MB of %d MB are free", d.Free>>20, d.Size>>20))
	// The last page of a file has room on a full disk, so a write that succeeds does not end the alarm.
	tell(alarm.ConditionDiskFull, full || stats.WriteError != nil || low && w.standing[alarm.ConditionDiskFull], "")

	if stats.Lost > w.lost && stats.WriteError == nil && c.tellLoss(fmt.Sprintf("%d records of the spool", stats.Lost-w.lost)) == nil {
		if w.lost = stats.Lost; w.begun { // what was lost before that, the sites have started without
			c.background.Go(func() { c.reclaimSites(ctx) })
		}
	}
	w.begun = true
}

// tellDropped reports values of a site for which there was no room.
func (c *Centre) tellDropped(site point.SiteKey, remnant *record.Remnant) {
	text := "the disk was full, and history lacks " + remnant.String()
	_, _ = c.spool.Append(record.AppendLog(nil, site, record.Log{Time: point.At(time.Now()), Text: text})) // the spool counts what it loses
	_ = c.tellLoss(fmt.Sprintf("%d values since the start; see the sites' logs", c.ration.Dropped()))
}

// tellLoss gives an alarm that is over at once, and stays on the list until somebody has acknowledged it.
func (c *Centre) tellLoss(detail string) error {
	if err := c.spoolSystemAlarm(alarm.ConditionRecordsLost, c.name, detail, true); err != nil {
		return err
	}
	return c.spoolSystemAlarm(alarm.ConditionRecordsLost, c.name, detail, false)
}

// reclaimSites has the sites say again what stands, since a lost record may have raised or cleared an alarm.
func (c *Centre) reclaimSites(ctx context.Context) {
	for _, s := range c.sites.all() {
		if err := c.reclaim(ctx, s); err != nil && ctx.Err() == nil {
			c.log.Error("a site's alarms cannot be checked after records were lost", "site", s.id, "error", err)
		}
	}
}

// passOnHeld gives the history that waits in memory its last chance, even on the disk's reserve.
func (c *Centre) passOnHeld() {
	ctx, cancel := context.WithTimeout(context.Background(), 3*settlePatience)
	defer cancel()
	for c.ration.Resume(ctx, c.tellDropped); c.ration.HeldBytes() > 0; c.ration.Resume(ctx, c.tellDropped) {
		if c.receiver.Settle(ctx) != nil {
			c.log.Error("history that waited in memory is lost", "bytes", c.ration.HeldBytes())
			return
		}
	}
}
