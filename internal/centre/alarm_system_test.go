package centre

import (
	"log/slog"
	"testing"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

func TestTheCentresOwnAlarmIsForThoseWithAllSites(t *testing.T) {
	c, err := Open(t.Context(), Config{Pool: pgtest.Pool(t), SpoolDir: t.TempDir(), Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = c.Close() }()
	everywhere := auth.With(t.Context(), auth.System)
	oneSite := auth.With(t.Context(), auth.Principal{Name: "local", Role: auth.Admin, Sites: []string{"a"}})
	for _, standing := range []bool{false, true, true, false} {
		if err := c.setSystemAlarm(t.Context(), alarm.ConditionChannelFailing, "mail", "550\x00", standing); err != nil {
			t.Fatal(err)
		}
	}

	open := AlarmFilter{Open: new(true)}
	alarms, _, err := c.Alarms(everywhere, open, Page{})
	if len(alarms) != 1 || alarms[0].Text != "mail: notifications cannot be delivered (550)" || alarms[0].Count != 1 || alarms[0].Active {
		t.Fatalf("%+v, %v", alarms, err)
	}
	alarms, _, _ = c.Alarms(oneSite, open, Page{})
	tally, _ := c.AlarmTally(oneSite)
	if _, err := c.Acknowledge(oneSite, 1, ""); len(alarms) != 0 || tally.Open != 0 || fault.KindOf(err) != fault.Forbidden {
		t.Errorf("with one site: %+v, %+v, %v", alarms, tally, err)
	}
	if a, err := c.Acknowledge(everywhere, 1, ""); !a.Acknowledged {
		t.Errorf("%+v, %v", a, err)
	}
}
