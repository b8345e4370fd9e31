package modbus

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// layout says where each point lies.
type layout struct {
	unit   uint8
	marks  bool            // an unusable whole number reads as its type's marker instead of being refused
	places []modbus.Source // by the point's index
	cells  map[cell][]int  // the points in each cell; several only if each is one bit of it
}

type cell struct {
	table   modbus.Table
	address int
}

func (l *layout) place(points []driver.Offered) (mistakes driver.Mistakes) {
	l.places, l.cells = make([]modbus.Source, len(points)), map[cell][]int{}
	for i, p := range points {
		place, err := modbus.ParseSource(p.Place)
		if wrong, ok := errors.AsType[*modbus.SourceError](err); ok {
			mistakes = append(mistakes, driver.Mistake{Point: i, Message: wrong.Message, Fix: wrong.Fix})
			continue
		}
		if place.Type == number.Bit && len(p.States) != 2 {
			mistakes = append(mistakes, driver.Mistake{Point: i, Message: "one bit holds only a point with two states", Fix: "name a register"})
		}
		for _, other := range l.within(place.Table, int(place.Address), place.Size()) {
			if taken := l.places[other]; !place.IsRegisterBit() || !taken.IsRegisterBit() || taken.Bit == place.Bit {
				mistakes = append(mistakes, driver.Mistake{
					Point: i, Message: fmt.Sprintf("%s overlaps %s of %s", place, taken, points[other].Address), Fix: "move one of them",
				})
			}
		}
		l.places[i] = place
		for address := int(place.Address); address < place.End(); address++ {
			l.cells[cell{place.Table, address}] = append(l.cells[cell{place.Table, address}], i)
		}
	}
	return mistakes
}

// within returns the points that have a part in a range of cells, in the order of their places.
func (l *layout) within(table modbus.Table, start, size int) (indices []int) {
	for address := start; address < start+size; address++ {
		indices = append(indices, l.cells[cell{table, address}]...)
	}
	return slices.Compact(indices)
}

// whole returns the points in a range of cells. It refuses one that has none or cuts one in two, since half of
// a number is a wrong number.
func (l *layout) whole(table modbus.Table, start, size int) ([]int, error) {
	indices := l.within(table, start, size)
	if len(indices) == 0 || int(l.places[indices[0]].Address) < start || l.places[indices[len(indices)-1]].End() > start+size {
		return nil, modbus.IllegalAddress
	}
	return indices, nil
}
