package receiver

import (
	"context"
	"time"

	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/spool"
)

const (
	// gatherFor is how long a stream of values waits to share one transaction, which costs more than its values do.
	// They are on disk meanwhile, and live views do not depend on the database.
	gatherFor = 1500 * time.Millisecond
	// streamBytes in one read make a stream. That is about a thousand values.
	streamBytes = 4 << 10
)

// gather adds what follows to a stream of values. Any other record ends the wait, and so does Settle.
func (r *Receiver) gather(ctx context.Context, records []spool.Record) []spool.Record {
	ctx, cancel := context.WithTimeout(ctx, gatherFor)
	defer cancel()
	r.endGathering.Store(&cancel) // before the look at settling, so that Settle cannot slip in between
	for size, more := 0, records; ctx.Err() == nil && r.settling.Load() == 0; records = append(records, more...) {
		for _, spooled := range more {
			if size += len(spooled.Payload); !record.IsHistory(spooled.Payload) {
				return records
			}
		}
		if size < streamBytes || size > batchBytes/2 {
			break
		}
		var err error
		if more, err = r.spool.ReadEvenUnwritten(ctx, records[len(records)-1].Seq, batchBytes-size); err != nil {
			break // the next read meets it again, unless the wait is simply over
		}
	}
	return records
}

// hurry keeps the receiver from gathering until done is called.
func (r *Receiver) hurry() (done func()) {
	r.settling.Add(1)
	if end := r.endGathering.Load(); end != nil {
		(*end)()
	}
	return func() { r.settling.Add(-1) }
}
