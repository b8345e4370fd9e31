package receiver

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/spool"
)

func TestOnlyAStreamOfValuesWaits(t *testing.T) {
	stream := record.AppendValues(nil, 1, make([]point.Keyed, streamBytes))
	alarm := record.AppendAlarm(nil, 1, record.Alarm{Cause: hot})
	const later = 300 * time.Millisecond
	for name, c := range map[string]struct {
		first, second []byte
		hurry         bool
		records       int
		waits         time.Duration
	}{
		"a stream":              {first: stream, second: value(1), records: 2, waits: 1500 * time.Millisecond},
		"a few values":          {first: value(1), second: stream, records: 1},
		"an alarm":              {first: alarm, second: stream, records: 1},
		"an alarm in a stream":  {first: stream, second: alarm, records: 2, waits: later},
		"somebody who settles":  {first: stream, hurry: true, records: 1, waits: later},
		"the rest of a backlog": {first: slices.Concat(stream, make([]byte, batchBytes/2)), second: stream, records: 1},
	} {
		synctest.Test(t, func(t *testing.T) {
			from, err := spool.Open(t.TempDir(), quiet)
			must(t, err)
			defer func() { must(t, from.Close()) }()
			r := &Receiver{spool: from}
			seq, err := from.Append(c.first)
			must(t, err)
			must(t, from.Sync(t.Context()))
			defer time.AfterFunc(later, func() {
				if c.hurry {
					r.hurry()
					return
				}
				_, _ = from.Append(c.second) // a failure shows as a missing record
				_ = from.Sync(t.Context())
			}).Stop()
			began := time.Now()
			if got := r.gather(t.Context(), []spool.Record{{Seq: seq, Payload: c.first}}); len(got) != c.records || time.Since(began) != c.waits {
				t.Errorf("%s: %d records after %v, want %d after %v", name, len(got), time.Since(began), c.records, c.waits)
			}
		})
	}
}
