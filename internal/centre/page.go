package centre

import (
	"strconv"

	"github.com/lzh-scada/lzh/internal/fault"
)

// Page asks for a part of a list. The zero Page asks for the first, as long as the list allows.
type Page struct {
	Cursor string // the next of the page before
	Limit  int
}

// read returns the position of the last item already seen, or 0, and how many items to return.
func (p Page) read(most int) (position int64, limit int, err error) {
	if p.Cursor != "" {
		if position, err = strconv.ParseInt(p.Cursor, 36, 64); err != nil {
			return 0, 0, fault.New(fault.Invalid, "cursor: pass the next of the page before, unchanged")
		}
	}
	if p.Limit <= 0 {
		return position, most, nil
	}
	return position, min(p.Limit, most), nil
}

// cut shortens items, of which limit+1 were asked for, to a page, and returns the cursor of the next.
func cut[T any](items []T, limit int, position func(T) int64) (page []T, next string) {
	if len(items) <= limit {
		return items, ""
	}
	return items[:limit], strconv.FormatInt(position(items[limit-1]), 36)
}
