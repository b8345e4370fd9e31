package fnd

import (
	"math"
	"slices"
)

// Index is the place of a cell in a card file: table, row and column. NaN means "not given".
type Index [3]float64

// Selection is a card file's DP_1: a plane, and two corners of a block in it.
type Selection struct {
	Plane       uint8
	First, Last Index
}

// SelectionSize is the number of a Selection's octets.
const SelectionSize = 25

// All selects a whole plane. As the answer about the used block, it means that no cell is used.
func All(plane uint8) Selection {
	none := Index{math.NaN(), math.NaN(), math.NaN()}
	return Selection{plane, none, none}
}

// Around returns the smallest block that holds the cells.
func Around(plane uint8, cells []Cell) Selection {
	s := All(plane)
	for i, cell := range cells {
		if i == 0 {
			s.First, s.Last = cell.Index, cell.Index
		}
		for axis, at := range cell.Index {
			s.First[axis], s.Last[axis] = min(s.First[axis], at), max(s.Last[axis], at)
		}
	}
	return s
}

// Holds reports whether a cell lies in the block.
func (s Selection) Holds(index Index) bool {
	for axis, at := range index {
		if at < s.First[axis] || at > s.Last[axis] {
			return false
		}
	}
	return true
}

// Open reports whether the selection names no table.
func (s Selection) Open() bool { return math.IsNaN(s.First[0]) }

func (s *Selection) walk(w *walker) {
	w.octet(&s.Plane)
	s.Plane &= 15
	w.float(&s.First[0], &s.First[1], &s.First[2], &s.Last[0], &s.Last[1], &s.Last[2])
}

// CellType is what a cell holds.
type CellType uint8

// The types of cell.
const (
	Nil CellType = iota
	String
	Binary
	Float
)

// MaxString is the most octets of a cell.
const MaxString = 255

// Cell is a cell with its place.
type Cell struct {
	Index Index
	Type  CellType
	// Constant is udc. In a command it is the opposite of ucv: the cell stays as it is, and its value is not sent.
	Constant bool
	Octets   []byte  // of a String
	Code     uint8   // atb_id of a Binary, dimension of a Float
	Value    float64 // the index of a state, or a number
}

// Row returns a cell of the one column of strings that a building node's card files have.
func Row(i, j float64, octets []byte) Cell {
	return Cell{Index: Index{Round(i), Round(j), 1}, Type: String, Octets: octets}
}

// Unused reports whether the cell is empty.
func (c Cell) Unused() bool {
	return c.Type == Nil || c.Type == String && len(c.Octets) == 0 || c.Type >= Binary && math.IsNaN(c.Value)
}

const (
	cellFlag = 0x08 // udc or ucv
	itm      = 0x04 // in an axis's mode
	modeBits = 0x07 // those that a cell's first octet never has
)

func (c *Cell) walk(w *walker, command bool) {
	status := uint8(c.Type) << 6
	if c.Constant != command {
		status |= cellFlag
	}
	w.octet(&status)
	if c.Type, c.Constant = CellType(status>>6), (status&cellFlag != 0) != command; command && c.Constant {
		return
	}
	switch c.Type {
	case String:
		size := uint8(len(c.Octets))
		if w.octet(&size); w.reading {
			c.Octets = slices.Clone(w.take(int(size)))
		} else {
			w.data = append(w.data, c.Octets[:size]...)
		}
	case Binary:
		w.octet(&c.Code)
		w.state(&c.Value)
	case Float:
		w.octet(&c.Code)
		w.float(&c.Value)
	case Nil:
	}
}

// Block is DP_1 with DP_2.
type Block struct {
	Selection
	// Explicit is the number of axes, from the first, whose indices are sent. The others count up by 1.
	Explicit int
	Cells    []Cell
}

// Rows returns the block of cells that Row has made.
func Rows(plane uint8, cells []Cell) Block { return Block{Around(plane, cells), 2, cells} }

// EncodeBlock returns the data of a command, or of another telegram.
func (c Codec) EncodeBlock(b Block, command bool) []byte {
	w := walker{Codec: c}
	b.walk(&w)
	for n, cell := range b.Cells {
		from := 0 // the first axis on which the cell leaves the one before; a row may come twice
		if n > 0 {
			before := b.Cells[n-1].Index
			if from = 1; cell.Index[0] != before[0] {
				from = 0
			} else if cell.Index[1] == before[1] && cell.Index[2] > before[2] {
				from = 2
			}
		}
		for axis := from; axis < b.Explicit; axis++ {
			w.octet(new(Mode(axis, true)))
			w.float(&cell.Index[axis])
		}
		cell.walk(&w, command)
	}
	return w.data
}

// DecodeBlock undoes EncodeBlock. Its error is a *Fault.
func (c Codec) DecodeBlock(data []byte, command bool) (Block, error) {
	var b Block
	w := walker{Codec: c, reading: true, data: data}
	b.walk(&w)
	first := b.First
	for axis := range first {
		if math.IsNaN(first[axis]) {
			first[axis] = 1
		}
	}
	for at := first; len(w.data) > 0; {
		if w.data[0]&modeBits == 0 {
			cell := Cell{Index: at}
			cell.walk(&w, command)
			b.Cells, at = append(b.Cells, cell), b.after(at, first)
			continue
		}
		offset := len(data) - len(w.data)
		mode := w.take(1)[0]
		axis := int(mode >> 6)
		if axis >= len(at) || CellType(mode&3) != Float {
			return b, Faultf(AtData+offset, "%#02x starts neither a cell nor an index", mode)
		}
		if w.float(&at[axis]); math.IsNaN(at[axis]) || math.IsInf(at[axis], 0) {
			return b, Faultf(AtData+offset, "an index is no number")
		}
		copy(at[axis+1:], first[axis+1:])
		b.Explicit = max(b.Explicit, axis+1)
	}
	if w.short {
		return b, Faultf(AtLength, "the block is cut short")
	}
	return b, nil
}

// after returns the next implicit place: columns count before rows, and rows before tables.
func (b Block) after(at, first Index) Index {
	for axis := len(at) - 1; axis >= b.Explicit; axis-- {
		if at[axis]++; at[axis] <= b.Last[axis] || axis == 0 {
			break
		}
		at[axis] = first[axis]
	}
	return at
}

// Mode returns the mode octet of an axis whose indices are floats.
func Mode(axis int, explicit bool) uint8 {
	mode := uint8(axis)<<6 | uint8(Float)
	if explicit {
		mode |= itm
	}
	return mode
}

// Axis describes one axis of a card file.
type Axis struct {
	Mode, Code             uint8
	Origin, Step, Min, Max float64 // a Step of 0 allows any index
}

// Axes are a card file's DP_3.
type Axes [3]Axis

func (a *Axes) walk(w *walker) {
	for i := range a {
		w.octet(&a[i].Mode, &a[i].Code)
		w.float(&a[i].Origin, &a[i].Step, &a[i].Min, &a[i].Max)
	}
}
