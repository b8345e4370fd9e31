package centre

import (
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/charset"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/wake"
)

const (
	sweepInterval = time.Second
	// sweepPatience ends a sweep on a connection that has died without a word.
	sweepPatience = time.Minute
)

// setSystemAlarm raises or clears an alarm of the centre itself. Saying the same again changes nothing.
func (c *Centre) setSystemAlarm(ctx context.Context, condition record.Condition, subject, detail string, standing bool) error {
	now := time.Now()
	changed, err := c.alarms.Record(ctx, now, alarm.Report{Site: alarm.NoSite, Alarm: systemAlarm(now, condition, subject, detail, standing)})
	return c.publishAlarms(ctx, changed, err)
}

// spoolSystemAlarm is setSystemAlarm by way of the spool, for an alarm that must not wait for the database.
func (c *Centre) spoolSystemAlarm(condition record.Condition, subject, detail string, standing bool) error {
	_, err := c.spool.Append(record.AppendAlarm(nil, alarm.NoSite, systemAlarm(time.Now(), condition, subject, detail, standing)))
	return err
}

func systemAlarm(now time.Time, condition record.Condition, subject, detail string, standing bool) record.Alarm {
	detail = charset.Storable(detail) // often another server's words
	news := record.Alarm{
		Cause: record.Cause{Device: subject, Condition: condition},
		Time:  point.At(now), Facts: record.Facts{Subject: subject, Detail: detail},
	}
	if standing {
		news.Severity = record.SeverityAlarm
	}
	return news
}

// sweepAlarms begins and ends holds when they are due, until ctx ends.
func (c *Centre) sweepAlarms(ctx context.Context) {
	failing := false
	wake.Every(ctx, sweepInterval, func() {
		sweeping, cancel := context.WithTimeout(ctx, sweepPatience)
		changed, err := c.alarms.Sweep(sweeping, time.Now().Truncate(time.Millisecond))
		err = c.publishAlarms(sweeping, changed, err)
		cancel()
		if err != nil && !failing && ctx.Err() == nil {
			c.log.Warn("held alarms cannot be released; trying again every second", "error", err)
		}
		failing = err != nil
	})
}
