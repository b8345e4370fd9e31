package meters

import (
	"cmp"
	"context"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
)

// row is a line of the tree: a meter, or below its sub-meters its remainder.
type row struct {
	centre.NestedMeter
	remainder bool
}

func (r row) title() string { return cmp.Or(r.Text, r.Address) }

func rowsOf(meters []centre.NestedMeter) (rows []row) {
	var open []centre.NestedMeter // the main meters above the current one
	for i, m := range meters {
		rows = append(rows, row{NestedMeter: m})
		next := 0
		if i+1 < len(meters) {
			next = meters[i+1].Depth
		}
		if next > m.Depth {
			open = append(open, m)
		}
		for ; len(open) > next; open = open[:len(open)-1] {
			main := open[len(open)-1]
			main.Depth++
			rows = append(rows, row{NestedMeter: main, remainder: true})
		}
	}
	return rows
}

// byMedium cuts rows into the runs of one medium.
func byMedium(rows []row) (groups [][]row) {
	for i, r := range rows {
		if i == 0 || r.Medium != rows[i-1].Medium {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], r)
	}
	return groups
}

func mediumName(ctx context.Context, medium site.Medium) string {
	if medium == "" {
		return locale.T(ctx, "meters.counters")
	}
	return locale.T(ctx, "medium."+string(medium))
}
