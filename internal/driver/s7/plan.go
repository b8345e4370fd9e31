package s7

import (
	"cmp"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/s7"
)

// maxGap is the most unused bytes between two values of one range. Another range would cost about as many.
const maxGap = 16

// item is a point to be read.
type item struct {
	index int // into Config.Points
	s7.Source
	interval time.Duration
}

func sortItems(items []item) {
	slices.SortStableFunc(items, func(a, b item) int {
		return cmp.Or(cmp.Compare(a.interval, b.interval), cmp.Compare(a.Area, b.Area), cmp.Compare(a.Block, b.Block), cmp.Compare(a.Start, b.Start))
	})
}

// block is a range with the items that lie in it whole.
type block struct {
	items []item
	due   time.Time
}

func (b *block) span() s7.Range {
	span := b.items[0].Range
	for _, it := range b.items {
		span.Size = max(span.Size, it.End()-span.Start)
	}
	return span
}

// plan merges sorted items into blocks of up to so many bytes.
func plan(items []item, most int) (blocks []block) {
	for len(items) > 0 {
		first := items[0]
		n, end := 1, first.End()
		for _, it := range items[1:] {
			if it.interval != first.interval || it.Area != first.Area || it.Block != first.Block || it.Start-end > maxGap || it.End()-first.Start > most {
				break
			}
			n, end = n+1, max(end, it.End())
		}
		blocks, items = append(blocks, block{items: items[:n]}), items[n:]
	}
	return blocks
}
