package fnd

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"log/slog"
	"math"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/fndmap"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/spool"
)

const (
	// leastPerPoint is the least room for each point. Thinning leaves two values of each, and must make room.
	leastPerPoint = 16
	// aliveEvery is how often a buffer notes that it runs, and gives up files. After a crash a gap opens this much early.
	aliveEvery = 15 * time.Second
	resolution = point.Millis(fnd.Resolution / time.Millisecond)
)

// The first octet of a record on disk.
const (
	added   = iota + 1 // time, type, block record
	removed            // the sequence numbers of added ones
	alive              // time
)

// buffer keeps values until a centre has taken them: in memory, and in a spool for the next start.
type buffer struct {
	codec    fnd.Codec
	capacity int
	log      *slog.Logger
	disk     *spool.Spool // nil without a folder
	aliveAt  point.Millis // as last noted; it belongs to whoever keeps house

	mu     sync.Mutex
	values []*value // oldest first
	latest []stamps // by point
}

type value struct {
	time     point.Millis
	sequence uint64 // on disk
	record   string
	kind     fnd.Type
	fetched  bool // the last read has shown it, so it may be deleted
}

// stamps are a value's own time, and that under which it travels.
type stamps struct{ own, given point.Millis }

func openBuffer(env driver.Env, codec fnd.Codec, capacity, points int) (b *buffer, err error) {
	b = &buffer{codec: codec, log: env.Log, latest: make([]stamps, points)}
	if capacity > 0 {
		b.capacity = max(capacity, leastPerPoint*points)
	}
	if env.Dir == "" || env.Shared != nil || capacity == 0 { // a site that moves must not find old messages when it returns
		return b, nil
	}
	name := "values"
	if codec.LittleEndian {
		name += "-little-endian" // the records are kept as they are sent
	}
	if b.disk, err = spool.Open(filepath.Join(env.Dir, name), env.Log); err != nil {
		return nil, err
	}
	if err := b.load(); err != nil {
		return nil, errors.Join(err, b.disk.Close())
	}
	return b, nil
}

func (b *buffer) load() error {
	ended, end := context.WithCancel(context.Background())
	end() // so that reading does not wait for more
	gone := map[uint64]bool{}
	for after := uint64(0); ; {
		records, err := b.disk.Read(ended, after, 1<<20)
		if errors.Is(err, context.Canceled) {
			slices.SortStableFunc(b.values, func(x, y *value) int { return cmp.Compare(x.time, y.time) })
			return nil
		} else if err != nil {
			return err
		}
		for _, r := range records {
			after = r.Seq
			b.replay(r.Seq, r.Payload, gone)
		}
		b.values = slices.DeleteFunc(b.values, func(v *value) bool { return gone[v.sequence] })
		clear(gone)
	}
}

func (b *buffer) replay(sequence uint64, payload []byte, gone map[uint64]bool) {
	const head = 1 + 8
	if len(payload) < head {
		return
	}
	switch at := point.Millis(binary.BigEndian.Uint64(payload[1:])); {
	case payload[0] == removed:
		for rest := payload[1:]; len(rest) >= 8; rest = rest[8:] {
			gone[binary.BigEndian.Uint64(rest)] = true
		}
	case payload[0] == alive:
		b.aliveAt = max(b.aliveAt, at)
	case payload[0] == added && len(payload) > head+fnd.AddressSize:
		b.values = append(b.values, &value{time: at, sequence: sequence, kind: fnd.Type(payload[head]), record: string(payload[head+1:])})
		b.aliveAt = max(b.aliveAt, min(at, point.At(time.Now())))
	}
}

func (b *buffer) write(payload []byte) (sequence uint64) {
	if b.disk != nil {
		sequence, _ = b.disk.Append(payload) // the spool logs what it loses, and memory still has it
	}
	return sequence
}

func stamped(what byte, at point.Millis) []byte {
	return binary.BigEndian.AppendUint64([]byte{what}, uint64(at))
}

func (b *buffer) newValue(p fnd.Point, at point.Millis) *value {
	v := &value{time: at, kind: p.Type, record: string(b.codec.Encode(&p))}
	v.sequence = b.write(append(append(stamped(added, at), byte(p.Type)), v.record...))
	return v
}

// add keeps a point's value. Two that FND's times cannot tell apart are moved apart, since history holds one per time.
func (b *buffer) add(index int, p fnd.Point, at point.Millis) {
	if b.capacity == 0 || at <= 0 {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	last, given := &b.latest[index], at-at%resolution
	if at > last.own {
		*last = stamps{at, max(given, last.given+resolution)}
	}
	if at == last.own {
		given = last.given
	}
	if b.values = append(b.values, b.newValue(p, given)); len(b.values) > b.capacity {
		b.thin()
	}
}

// addGap notes that nothing is known of a point after a time.
func (b *buffer) addGap(p fnd.Point, after point.Millis) {
	b.mu.Lock()
	defer b.mu.Unlock()
	gap := b.newValue(fndmap.Keep(p, point.Gap(0)), after-after%resolution+resolution)
	// It goes before the values of this run, one of which may have the same time and must then count.
	at := len(b.values)
	for at > 0 && b.values[at-1].time >= gap.time {
		at--
	}
	b.values = slices.Insert(b.values, at, gap)
}

func (b *buffer) hasHad(index int) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.latest[index].own != 0
}

// thin drops the older half of the values. Of each point it leaves a gap where they began, the last of them, and a
// counter's resets, so that no total is lost.
func (b *buffer) thin() {
	old := b.values[:len(b.values)/2]
	last := map[string]*value{}
	for _, v := range old {
		last[v.record[:fnd.AddressSize]] = v
	}
	var kept []*value
	resets, gapped := b.capacity/8, map[string]bool{}
	for _, v := range old {
		p := fnd.NewPoint("", v.kind)
		if b.codec.Decode([]byte(v.record), &p) != nil {
			continue
		}
		switch key, reset := v.record[:fnd.AddressSize], v.kind == fnd.Counter && p.Info&fnd.Reset != 0; {
		case last[key] == v:
			kept = append(kept, b.newValue(p, v.time))
		case reset && resets > 0:
			kept, resets = append(kept, b.newValue(p, v.time)), resets-1
		case !gapped[key]:
			kept, gapped[key] = append(kept, b.newValue(fndmap.Keep(p, point.Gap(0)), v.time)), true
		}
	}
	b.forget(old)
	b.log.Warn("the buffer for block transfer is full; its oldest values give way to a gap", "lost", len(old)-len(kept)+len(gapped))
	b.values = append(kept, b.values[len(old):]...)
}

func (b *buffer) forget(values []*value) {
	for part := range slices.Chunk(values, 1<<16) {
		payload := []byte{removed}
		for _, v := range part {
			payload = binary.BigEndian.AppendUint64(payload, v.sequence)
		}
		b.write(payload)
	}
}

// each calls visit for a type's values, oldest first, until it returns false.
func (b *buffer) each(kind fnd.Type, visit func(*value) bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, v := range b.values {
		if v.kind == kind && !visit(v) {
			return
		}
	}
}

func (b *buffer) remove(taken func(*value) bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	var gone []*value
	b.values = slices.DeleteFunc(b.values, func(v *value) bool {
		if taken(v) {
			gone = append(gone, v)
			return true
		}
		return false
	})
	b.forget(gone)
}

func (b *buffer) size() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.values)
}

// keepHouse notes that the gateway runs, and deletes the files that hold nothing more.
func (b *buffer) keepHouse(ctx context.Context) {
	now := point.At(time.Now())
	if b.disk == nil || now >= b.aliveAt && now < b.aliveAt.Add(aliveEvery) {
		return
	}
	b.mu.Lock()
	b.aliveAt = now
	oldest := cmp.Or(b.write(stamped(alive, now)), math.MaxUint64)
	for _, v := range b.values {
		oldest = min(oldest, cmp.Or(v.sequence, oldest))
	}
	b.mu.Unlock()
	if b.disk.Sync(ctx) != nil || oldest == math.MaxUint64 {
		return // the spool has said why
	}
	if err := b.disk.Release(oldest - 1); err != nil {
		b.log.Error("the buffer for block transfer cannot give up its old files", "error", err)
	}
}

func (b *buffer) close() error {
	if b.disk == nil {
		return nil
	}
	b.write(stamped(alive, point.At(time.Now())))
	return b.disk.Close()
}
