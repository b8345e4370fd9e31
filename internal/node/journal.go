package node

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/spool"
	"github.com/lzh-scada/lzh/internal/wake"
)

// The lanes, in the order in which they are sent. A full spool drops from them in the opposite order.
const (
	alarmLane = iota
	recordLane
	valueLane
)

var laneNames = [...]string{"alarms", "records", "values"}

const (
	// runSize is the length of the random name of a process's run, which starts each payload. Sequence numbers
	// count within a run, so that a data folder put back from a copy cannot give out one that the centre has seen.
	runSize = 8
	// readPatience is the wait for a record that is appended, but not yet on disk.
	readPatience = 500 * time.Millisecond
	readBytes    = 256 << 10
)

// journal is a node's spool with the memory that its records add up to. A checkpoint stores that memory, so that
// the records before it are needed only until the centre has them.
type journal struct {
	path   string // of the checkpoint
	log    *slog.Logger
	run    [runSize]byte
	spools [len(laneNames)]*spool.Spool
	urgent wake.Group // of records that should leave at once
	owed   wake.Group // of notices

	saving sync.Mutex // keeps checkpoints in order

	mu sync.Mutex
	header
	memory
	payload []byte
	samples []point.Keyed
}

// header is what a checkpoint holds besides the memory.
type header struct {
	Node string `json:"node"`
	// Installation and Site say whose keys the records have.
	Installation string        `json:"installation,omitempty"`
	Site         point.SiteKey `json:"site,omitempty"`
	// Resumable is set while this node is the one that runs the site, so that its memory is the site's past.
	Resumable bool                 `json:"resumable,omitempty"`
	Lanes     [len(laneNames)]lane `json:"lanes"`
	Loss      *loss                `json:"loss,omitempty"` // that the centre has not been told of
}

// lane is how far the records of one spool have come.
type lane struct {
	Spool   string `json:"spool"`
	Taken   uint64 `json:"taken"`   // into the memory
	Done    uint64 `json:"done"`    // delivered or dropped
	Backlog uint64 `json:"backlog"` // values and other records after Done
}

func openJournal(dir string, log *slog.Logger) (_ *journal, err error) {
	j := &journal{path: filepath.Join(dir, "state.json"), log: log}
	_, _ = rand.Read(j.run[:]) // it never fails
	defer func() {
		if err != nil {
			err = errors.Join(err, j.closeSpools())
		}
	}()
	for i, name := range laneNames {
		if j.spools[i], err = spool.Open(filepath.Join(dir, "spool", name), log); err != nil {
			return nil, err
		}
	}
	saved := checkpoint{header: header{Node: rand.Text()}}
	if _, err := load(j.path, &saved); err != nil {
		return nil, err
	}
	past, err := saved.Past.Unpack()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", j.path, err)
	}
	j.header, j.memory = saved.header, recall(past)
	j.notices = saved.Notices
	for _, command := range saved.Pending {
		j.pending[command.ID] = command
	}
	for i, s := range j.spools {
		l := &j.Lanes[i]
		if l.Spool != s.ID() {
			*l = lane{Spool: s.ID()}
		}
		l.Taken, l.Done = min(l.Taken, s.Last()), min(l.Done, s.Last())
		if err := j.scan(i, l.Taken, func(r spool.Record) { j.note(i, r) }); err != nil {
			return nil, err
		}
	}
	for _, command := range slices.Collect(maps.Values(j.pending)) {
		command.Result, command.Detail = record.ResultUnconfirmed, "the node stopped before the device answered"
		j.write(record.AppendCommand(nil, j.Site, command))
	}
	return j, nil
}

// read returns a lane's next records after a number, or none if there are none for now.
func (j *journal) read(lane int, after uint64, maxBytes int) ([]spool.Record, error) {
	if j.spools[lane].Last() <= after {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), readPatience)
	defer cancel()
	records, err := j.spools[lane].Read(ctx, after, maxBytes)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, nil
	}
	return records, err
}

func (j *journal) scan(lane int, after uint64, visit func(spool.Record)) error {
	for {
		records, err := j.read(lane, after, readBytes)
		if len(records) == 0 {
			return err
		}
		for _, r := range records {
			visit(r)
			after = r.Seq
		}
	}
}

// decode returns a spooled record and its samples, which are valid until the next call. It needs mu.
func (j *journal) decode(spooled spool.Record) (r record.Record, samples []point.Keyed) {
	r, _ = record.Decode(spooled.Payload[min(runSize, len(spooled.Payload)):]) // the centre sets aside what cannot be read
	if j.samples = j.samples[:0]; r.Values != nil {
		j.samples, _ = batch.Decode(j.samples, r.Values)
	}
	return r, j.samples
}

// weight is what a record counts for in the backlog.
func weight(r record.Record, samples []point.Keyed) uint64 {
	if r.Values != nil || r.Alive != nil {
		return uint64(len(samples))
	}
	return 1
}

// note takes a spooled record into the memory. It needs mu.
func (j *journal) note(lane int, spooled spool.Record) {
	r, samples := j.decode(spooled)
	j.take(r, samples, func() string { return fmt.Sprintf("%s-%d", streamOf(spooled), spooled.Seq) })
	j.Lanes[lane].Taken = spooled.Seq
	j.Lanes[lane].Backlog += weight(r, samples)
}

func streamOf(r spool.Record) string {
	return hex.EncodeToString(r.Payload[:min(runSize, len(r.Payload))])
}

// Append implements runner.Spool.
func (j *journal) Append(payload []byte) (uint64, error) {
	r, err := record.Decode(payload)
	if err != nil {
		return 0, err
	}
	lane := recordLane
	if r.Alarm != nil {
		lane = alarmLane
		defer j.owed.Wake()
		defer j.urgent.Wake()
	} else if r.Values != nil || r.Alive != nil {
		lane = valueLane
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.appendTo(lane, payload)
}

// appendTo needs mu. The memory takes even a record that the spool refuses.
func (j *journal) appendTo(lane int, payload []byte) (uint64, error) {
	j.payload = append(append(j.payload[:0], j.run[:]...), payload...)
	seq, err := j.spools[lane].Append(j.payload)
	j.note(lane, spool.Record{Seq: max(seq, j.Lanes[lane].Taken), Payload: j.payload})
	return seq, err
}

func (j *journal) write(payload []byte) {
	_, _ = j.Append(payload) // the spool logs and counts what it loses
}

// Sync implements runner.Spool.
func (j *journal) Sync(ctx context.Context) (err error) {
	for _, s := range j.spools {
		err = errors.Join(err, s.Sync(ctx))
	}
	return err
}

// next returns the records to be delivered next, which are of one lane and one run.
func (j *journal) next(maxBytes int) (lane int, records []spool.Record, err error) {
	for lane := range j.spools {
		records, err := j.read(lane, j.snapshot().Lanes[lane].Done, maxBytes)
		if err != nil || len(records) > 0 {
			if end := slices.IndexFunc(records, func(r spool.Record) bool { return !bytes.HasPrefix(r.Payload, records[0].Payload[:runSize]) }); end > 0 {
				records = records[:end]
			}
			return lane, records, err
		}
	}
	return 0, nil, nil
}

// finish marks a lane's records as done, and shows visit those that were not yet.
func (j *journal) finish(lane int, records []spool.Record, visit func(record.Record, []point.Keyed)) {
	j.mu.Lock()
	defer j.mu.Unlock()
	l := &j.Lanes[lane]
	for _, spooled := range records {
		if spooled.Seq <= l.Done {
			continue
		}
		r, samples := j.decode(spooled)
		l.Done, l.Backlog = spooled.Seq, l.Backlog-min(l.Backlog, weight(r, samples))
		if visit != nil {
			visit(r, samples)
		}
	}
	if l.Done >= l.Taken {
		l.Backlog = 0 // or what the spool has lost would count for ever
	}
}

// abandon marks all records as done, for a node that has no centre.
func (j *journal) abandon() {
	j.mu.Lock()
	defer j.mu.Unlock()
	for i := range j.Lanes {
		j.Lanes[i].Done, j.Lanes[i].Backlog = j.Lanes[i].Taken, 0
	}
}

func (j *journal) snapshot() header {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.header
}

func (h header) backlog() (items uint64) {
	for _, l := range h.Lanes {
		items += l.Backlog
	}
	return items
}

// size returns the bytes of the records that are kept.
func (j *journal) size() (bytes int64) {
	for _, s := range j.spools {
		bytes += s.Stats().BacklogBytes
	}
	return bytes
}

func (j *journal) close() error { return errors.Join(j.checkpoint(), j.closeSpools()) }

func (j *journal) closeSpools() (err error) {
	for _, s := range j.spools {
		if s != nil {
			err = errors.Join(err, s.Close())
		}
	}
	return err
}
