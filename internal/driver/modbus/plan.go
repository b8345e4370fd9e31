package modbus

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
)

// item is a point to be read.
type item struct {
	index int // into Config.Points
	modbus.Source
	interval time.Duration
}

func sortItems(items []item) {
	slices.SortStableFunc(items, func(a, b item) int {
		return cmp.Or(cmp.Compare(a.interval, b.interval),
			cmp.Compare(a.Table, b.Table), cmp.Compare(a.Address, b.Address), cmp.Compare(a.Size(), b.Size()))
	})
}

// limits bound one request, in registers. For bits, each register counts sixteen.
type limits struct {
	registers int
	gap       int // the most unused ones between two values
}

// block is the range that one request reads. Each of its items lies in it whole.
type block struct {
	table      modbus.Table
	start, end int
	items      []item    // sorted
	refusal    string    // why the device refused the range when last asked, if it did
	planned    time.Time // by its interval
	due        time.Time // that, or a little earlier
}

func newBlock(items []item) block {
	b := block{table: items[0].Table, start: int(items[0].Address), items: items}
	for _, it := range items {
		b.end = max(b.end, it.End())
	}
	return b
}

// reschedule keeps the block's rhythm, unless that has been missed.
func (b *block) reschedule(env driver.Env, now time.Time) {
	interval := b.items[0].interval
	if b.planned = b.planned.Add(interval); !b.planned.After(now) {
		b.planned = now.Add(interval)
	}
	b.due = env.PollAt(b.planned, interval)
}

func (b *block) String() string {
	if b.end-b.start == 1 {
		return fmt.Sprintf("%s:%d", b.table, b.start)
	}
	return fmt.Sprintf("%s:%d to %d", b.table, b.start, b.end-1)
}

// plan merges sorted items into blocks.
func plan(items []item, l limits) []block {
	var blocks []block
	for len(items) > 0 {
		first, size, gap := items[0], l.registers, l.gap
		if first.Table.HoldsBits() {
			size, gap = 16*size, 16*gap
		}
		n, end := 1, first.End()
		for _, it := range items[1:] {
			if it.interval != first.interval || it.Table != first.Table ||
				int(it.Address)-end > gap || it.End()-int(first.Address) > size {
				break
			}
			n, end = n+1, max(end, it.End())
		}
		blocks, items = append(blocks, newBlock(items[:n])), items[n:]
	}
	return blocks
}

// halves cuts a block in two, or returns nil if all its items lie in the same cells. It cuts at the
// widest gap, where an address that does not exist is most likely, and else near the middle.
func (b *block) halves() []block {
	cut, widest, end := 0, -1, 0
	offCentre := func(i int) int { return max(2*i-len(b.items), len(b.items)-2*i) }
	for i := 1; i < len(b.items); i++ {
		before, it := b.items[i-1], b.items[i]
		end = max(end, before.End())
		if it.Address == before.Address && it.Size() == before.Size() {
			continue
		}
		if gap := max(int(it.Address)-end, 0); gap > widest || gap == widest && offCentre(i) < offCentre(cut) {
			cut, widest = i, gap
		}
	}
	if cut == 0 {
		return nil
	}
	return []block{newBlock(b.items[:cut]), newBlock(b.items[cut:])}
}
