package centre

import (
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/wake"
)

func (c *Centre) tellServerLost(name string) {
	_ = c.spoolSystemAlarm(alarm.ConditionServerLost, name, "", true) // the spool logs and counts what it loses
}

// reviewServerAlarms ends the alarms about servers that those cannot end themselves, until ctx ends. A server on its own
// does so too, since it may have been one of a cluster.
func (c *Centre) reviewServerAlarms(ctx context.Context) {
	wake.Every(ctx, clusterReview, func() {
		for _, a := range c.board.List(alarm.Filter{Sites: []point.SiteKey{alarm.NoSite}, Limit: 1000}) {
			if !a.Active() {
				continue
			}
			// A server may be gone for good, or have another name now, so acknowledging ends its alarms.
			there, acknowledged, over := c.hasServer(a.Device), a.AcknowledgedAt != nil, false
			switch a.Condition {
			case alarm.ConditionServerLost:
				over = there || acknowledged
			case alarm.ConditionDiskLow, alarm.ConditionDiskFull:
				over = !there && acknowledged
			default:
			}
			if over {
				_ = c.setSystemAlarm(ctx, a.Condition, a.Device, "", false) // it is tried again
			}
		}
	})
}

// hasServer reports whether a server of a name is at work.
func (c *Centre) hasServer(name string) bool {
	return name == c.name || c.cluster != nil &&
		slices.ContainsFunc(c.cluster.member.Servers(), func(s cluster.Server) bool { return s.Name == name && !s.Silent })
}
