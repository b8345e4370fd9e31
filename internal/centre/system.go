package centre

import (
	"context"
	"runtime/metrics"
	"time"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/postgres"
)

// System is how the installation is doing.
type System struct {
	Health
	Started      time.Time        `json:"started"`
	MemoryBytes  uint64           `json:"memory_bytes"`
	Sites        int              `json:"sites"`
	Points       int              `json:"points"`
	DevicesAway  int              `json:"devices_away"`
	OpenAlarms   int              `json:"open_alarms"`
	ValuesStored uint64           `json:"values_stored" doc:"Since the start"`
	SpoolBytes   int64            `json:"spool_backlog_bytes"`
	SpoolLost    uint64           `json:"spool_lost_records" doc:"Since the start"`
	ValuesLost   uint64           `json:"values_lost" doc:"Since the start, for want of room on the disk"`
	Disk         Disk             `json:"disk"`
	Database     *postgres.Facts  `json:"database,omitempty" doc:"Missing while it is away"`
	LastBackup   *time.Time       `json:"last_backup,omitempty"`
	Servers      []cluster.Server `json:"servers,omitempty" doc:"Of the cluster, the oldest first"`
}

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
		ValuesStored: f.ValuesStored, SpoolBytes: f.Spool.BacklogBytes, SpoolLost: f.Spool.Lost, ValuesLost: f.ValuesLost, Disk: f.Disk,
	}
	if c.cluster != nil {
		s.Servers = c.cluster.member.Servers()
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
