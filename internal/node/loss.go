package node

import (
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"slices"
	"syscall"
	"time"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

const (
	// maxKept is how many samples of one point outlast being dropped.
	maxKept = 100
	// segmentBytes is what must be dropped before a file of the spool can go.
	segmentBytes = 8 << 20
)

// loss is what a full spool has dropped. History holds a value until the next one, so a hole must be marked or it
// would read as a value that stood still.
type loss struct {
	Values  uint64         `json:"values"`
	From    point.Millis   `json:"from"`
	To      point.Millis   `json:"to"`
	Records uint64         `json:"records"`
	Alarms  uint64         `json:"alarms"`
	Causes  []record.Cause `json:"causes,omitempty"`
	// Kept has each point's first and last sample, those at which a counter was set or overflowed, and gaps between.
	Kept keptSamples `json:"kept"`
}

type keptSamples map[point.Key][]point.Sample

func (k keptSamples) all() (samples []point.Keyed) {
	for _, key := range slices.Sorted(maps.Keys(k)) {
		for _, s := range k[key] {
			samples = append(samples, point.Keyed{Key: key, Sample: s})
		}
	}
	return samples
}

func (l *loss) clone() *loss {
	if l == nil {
		return nil
	}
	c := *l
	c.Causes, c.Kept = slices.Clone(l.Causes), make(keptSamples, len(l.Kept))
	for key, samples := range l.Kept {
		c.Kept[key] = slices.Clone(samples)
	}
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
	for _, s := range samples {
		kept := l.Kept[s.Key]
		if n := len(kept); n >= maxKept || n > 1 && !kept[n-1].Status.Has(point.Discontinuity) {
			lost := kept[n-1]
			if l.Values++; l.From == 0 || lost.Time < l.From {
				l.From = lost.Time
			}
			l.To = max(l.To, lost.Time)
			if kept = kept[:n-1]; !kept[n-2].Equal(point.Gap(kept[n-2].Time)) {
				kept = append(kept, point.Gap(lost.Time))
			}
		}
		l.Kept[s.Key] = append(kept, s.Sample)
	}
}

func (l *loss) String() string {
	text := fmt.Sprintf("%d values", l.Values)
	if l.Values > 0 {
		text += fmt.Sprintf(" from %s to %s", l.From.Time().Format(time.RFC3339), l.To.Time().Format(time.RFC3339))
	}
	return fmt.Sprintf("%s, %d other records and %d alarm transitions", text, l.Records, l.Alarms)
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
		j.Loss = &loss{Kept: keptSamples{}}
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
	for samples := range slices.Chunk(l.Kept.all(), 10_000) {
		put(recordLane, record.AppendValues(nil, j.Site, samples))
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

// MarshalText stores the samples as a batch, since JSON has no NaN.
func (k keptSamples) MarshalText() ([]byte, error) {
	return base64.StdEncoding.AppendEncode(nil, batch.Append(nil, k.all())), nil
}

// UnmarshalText undoes MarshalText.
func (k *keptSamples) UnmarshalText(text []byte) error {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	samples, err := batch.Decode(nil, data)
	*k = keptSamples{}
	for _, s := range samples {
		(*k)[s.Key] = append((*k)[s.Key], s.Sample)
	}
	return err
}
