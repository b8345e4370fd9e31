package pointlist

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// Cells are keys of a point with their values as a row of a table has them, which is also how people
// type them into a form. An empty cell resets its key.
type Cells map[string]string

// CellsOf returns the keys that a point has set.
func CellsOf(p *site.Point, mark tabular.Decimal) Cells {
	cells := Cells{}
	for name, value := range valuesOf(p) {
		cells[name] = keysByName[name].format(value, mark)
	}
	return cells
}

// Edit is a change of some keys, for any number of points.
type Edit struct{ values values } // with nil for a key that is reset

// Edit reads the cells. The mark settles numbers such as 1.234. The error is a *document.Error whose
// paths are keys.
func (c Cells) Edit(mark tabular.Decimal) (Edit, error) {
	edit, report := Edit{values{}}, document.Report{}
	for _, name := range slices.Sorted(maps.Keys(c)) {
		k := keysByName[name]
		if k == nil {
			report.Add(name, "unknown key "+document.Quote(name), document.Suggest(name, Keys()))
		} else if value, err := k.parse(tabular.Cell{Text: strings.TrimSpace(c[name])}, withMark(mark)); err != nil {
			report.Add(name, err.Error(), "")
		} else {
			edit.values[name] = value
		}
	}
	if _, err := edit.Apply(&site.Point{}); err != nil {
		wrong, _ := errors.AsType[*document.Error](err)
		for _, problem := range wrong.Problems {
			report.Add(problem.Path, problem.Message, problem.Fix)
		}
	}
	return edit, report.Err()
}

// Apply returns the point with the edit made. The error is a *document.Error whose paths are keys.
func (e Edit) Apply(p *site.Point) (site.Point, error) {
	v := valuesOf(p)
	for name, value := range e.values {
		v.set(name, value)
	}
	return v.point()
}

// Removal says which points an import removes.
type Removal string

// The ways to remove.
const (
	RemoveNone     Removal = "none"
	RemoveOfDevice Removal = "device" // those that the list lacks, of the devices that it has points of
	RemoveAll      Removal = "all"    // all that the list lacks
)

// Merge returns a site's points with those of the list in them. Points keep their order, and new ones follow.
func (l *List) Merge(existing []site.Point, removal Removal) ([]site.Point, error) {
	places := make(map[string]int, len(existing))
	for i := range existing {
		places[existing[i].Address] = i
	}
	merged, listed, devices := slices.Clone(existing), map[string]bool{}, map[string]bool{}
	for i := range l.Entries {
		e := &l.Entries[i]
		place, known := places[e.Point.Address]
		if !known {
			place, merged = len(merged), append(merged, e.Point)
		} else if err := l.mergeEntry(e, &merged[place]); err != nil {
			return nil, err
		}
		listed[e.Point.Address], devices[merged[place].Device] = true, true
	}
	return slices.DeleteFunc(merged, func(p site.Point) bool {
		return !listed[p.Address] && (removal == RemoveAll || removal == RemoveOfDevice && !p.Internal() && devices[p.Device])
	}), nil
}

func (e *Entry) mergeInto(p *site.Point) (err error) {
	if e.Keys == nil {
		*p = e.Point
		return nil
	}
	edit, written := Edit{values{}}, e.Point.Written()
	for _, name := range e.Keys {
		edit.values[name] = keysByName[name].of(&written)
	}
	if !e.Point.Internal() { // it may be the import's target
		edit.values["device"] = encode(e.Point.Device)
	}
	*p, err = edit.Apply(p)
	return err
}
