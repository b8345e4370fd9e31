package node

import (
	"errors"
	"fmt"
	"slices"
	"syscall"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// segmentBytes is what must be dropped before a file of the spool can go.
const segmentBytes = 8 << 20

// loss is what a full spool has dropped.
type loss struct {
	record.Remnant
	Records uint64         `json:"records"`
	Alarms  uint64         `json:"alarms"`
	Causes  []record.Cause `json:"causes,omitempty"`
}

func (l *loss) clone() *loss {
	if l == nil {
		return nil
	}
	c := *l
	c.Causes, c.Remnant = slices.Clone(l.Causes), l.Clone()
	return &c
}

func (l *loss) add(r record.Record, samples []point.Keyed) {
	switch {
	case r.Alarm != nil:
		if l.Alarms++; !slices.Contains(l.Causes, r.Alarm.Cause) {
			l.Causes = append(l.Causes, r.Alarm.Cause)
		}
	case r.Values == nil && r.Alive == nil:
		l.Records++
	}
	l.Drop(samples)
}

func (l *loss) String() string {
	return fmt.Sprintf("%s, %d other records and %d alarm transitions", &l.Remnant, l.Records, l.Alarms)
}

// trim drops the oldest records that have not been delivered, if the spool is over its limit or the disk is full.
func (j *journal) trim(limit int64) error {
	diskFull := errors.Is(j.spools[valueLane].Stats().WriteError, syscall.ENOSPC)
	if !diskFull && j.size() <= limit {
		return nil
	}
	if err := j.checkpoint(); err == nil && j.size() <= limit {
		return nil
	} else if err != nil && !errors.Is(err, syscall.ENOSPC) {
		return err
	}
	excess, lastLane := j.size()-limit*9/10, alarmLane
	if excess <= 0 { // something else has filled the disk, which is no reason to give up an alarm
		excess, lastLane = segmentBytes, valueLane
	}
	for lane := valueLane; lane >= lastLane && excess > 0; {
		records, err := j.read(lane, j.snapshot().Lanes[lane].Done, int(min(excess, readBytes)))
		if err != nil {
			return err
		}
		for _, r := range records {
			excess -= int64(len(r.Payload))
		}
		if j.finish(lane, records, j.lose); len(records) == 0 {
			lane--
		}
	}
	if err := j.checkpoint(); !errors.Is(err, syscall.ENOSPC) {
		return err
	}
	return j.release(j.snapshot()) // which makes room for the next checkpoint
}

// lose needs mu.
func (j *journal) lose(r record.Record, samples []point.Keyed) {
	if j.Loss == nil {
		j.log.Error("the spool is full; its oldest records are dropped")
		j.Loss = &loss{}
	}
	j.Loss.add(r, samples)
}

// reportLoss writes down what was dropped, and again the states that the centre may have missed with it.
func (j *journal) reportLoss(now point.Millis) {
	j.mu.Lock()
	defer j.mu.Unlock()
	l := j.Loss
	if j.Loss = nil; l == nil {
		return
	}
	put := func(lane int, payload []byte) { _, _ = j.appendTo(lane, payload) } // the spool logs and counts what it loses
	for payload := range l.AsRecords(j.Site) {
		put(recordLane, payload)
	}
	if l.Records > 0 {
		past := j.past()
		for _, setting := range past.Settings {
			put(recordLane, record.AppendSetting(nil, j.Site, setting))
		}
		for _, program := range past.Programs {
			put(recordLane, record.AppendProgram(nil, j.Site, program))
		}
	}
	for _, cause := range l.Causes {
		alarm, stands := j.standing[cause]
		if !stands {
			alarm = record.Alarm{Cause: cause, Time: now}
		}
		put(alarmLane, record.AppendAlarm(nil, j.Site, alarm))
	}
	alarm := record.Alarm{Cause: record.Cause{Condition: record.ConditionSpoolOverflow}, Time: now, Facts: record.Facts{Detail: l.String()}}
	raised := alarm
	raised.Severity, raised.Handling = record.SeverityAlarm, record.Handling{}.Complete(record.SeverityAlarm)
	put(alarmLane, record.AppendAlarm(nil, j.Site, raised))
	put(alarmLane, record.AppendAlarm(nil, j.Site, alarm))
	put(recordLane, record.AppendLog(nil, j.Site, record.Log{Time: now, Text: "the node's spool was full, and dropped " + l.String()}))
}
