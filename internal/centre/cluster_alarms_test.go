package centre

import (
	"log/slog"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
	"github.com/lzh-scada/lzh/internal/record"
)

func TestAcknowledgingEndsTheAlarmsOfAServerThatIsGone(t *testing.T) {
	t.Parallel()
	c, err := Open(t.Context(), Config{Pool: pgtest.Pool(t), SpoolDir: t.TempDir(), Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = c.Close() }()
	ctx := auth.With(t.Context(), auth.System)
	for _, server := range []string{"unnoticed:80", "gone:80"} {
		for _, condition := range []record.Condition{alarm.ConditionServerLost, alarm.ConditionDiskLow, alarm.ConditionDiskFull} {
			if err := c.setSystemAlarm(ctx, condition, server, "", true); err != nil {
				t.Fatal(err)
			}
		}
	}
	active := func(server string) (ids []int64) {
		for _, a := range c.board.List(alarm.Filter{Sites: []point.SiteKey{alarm.NoSite}, Limit: 100}) {
			if a.Device == server && a.Active() {
				ids = append(ids, a.ID)
			}
		}
		return ids
	}
	for _, id := range active("gone:80") {
		if _, err := c.Acknowledge(ctx, id, ""); err != nil {
			t.Fatal(err)
		}
	}
	for began := time.Now(); active("gone:80") != nil; time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			t.Fatal("the alarms stick")
		}
	}
	if left := active("unnoticed:80"); len(left) != 3 {
		t.Errorf("of three alarms that nobody has acknowledged, %d stand", len(left))
	}
}
