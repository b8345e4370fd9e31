package pointlist

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// The ways in which a vendor numbers registers.
const (
	fromZero  = "from_0" // as on the wire
	fromOne   = "from_1"
	reference = "reference" // 40001 is the first holding register
)

// registerReader turns the rows of one sheet into points.
type registerReader struct {
	registerSheet
	in        *Input
	list      *List
	taken     map[string]bool // the addresses made up so far, on all sheets
	hex       bool            // numbers without a mark are in hex
	numbering string
}

func readRegisterTable(in *Input) (*List, error) {
	for heading, name := range in.Matches {
		if name != "" && keysByName[name] == nil && !slices.Contains(registerKeys, name) {
			return nil, fmt.Errorf("the column %s is matched to %s, which is no key; %s",
				document.Quote(heading), document.Quote(name), document.Suggest(name, slices.Concat(registerKeys, Keys())))
		}
	}
	tables, err := in.Tables()
	if err != nil {
		return nil, err
	}
	list, taken := &List{madeUp: true}, map[string]bool{}
	list.checkDevice(in, "modbus")
	for _, t := range tables {
		r := registerReader{registerSheet: newRegisterSheet(t, in.Matches), in: in, list: list, taken: taken}
		if len(list.Entries)+len(r.rows) > site.MaxPoints {
			return nil, errTooMany
		}
		if r.noteColumns(); r.column(KeyRegister) < 0 {
			list.Skipped = append(list.Skipped, Skipped{"sheet", t.Sheet, "no column is matched to " + KeyRegister})
			continue
		}
		r.settleNumbering()
		r.readRows()
	}
	list.unusedCompanions(in)
	return list, nil
}

// noteColumns lists the columns as for any table, with the keys that only this kind has.
func (r *registerReader) noteColumns() {
	s := r.asSheet()
	for name, i := range r.columns {
		s.keys[i] = &key{name: name}
	}
	r.list.noteColumns(s)
}

// settleNumbering looks at all registers to tell their base and where they count from.
func (r *registerReader) settleNumbering() {
	var unmarked, letters, registers bool
	references := 0 // how many more rows are like 40001 than not
	for _, row := range r.rows {
		if cell, ok := parseRegisterCell(r.text(row, KeyRegister)); ok {
			table, n, like := cell.reference()
			named, _ := parseRegisterTable(r.text(row, KeyTable))
			if references--; like && n > 0 && cmp.Or(named, table) == table {
				references, registers = references+2, registers || table == "holding" || table == "input"
			}
			unmarked, letters = unmarked || !cell.hex, letters || !cell.hex && !isCode(cell.digits)
		}
	}
	if base := "decimal"; unmarked {
		if letters || strings.Contains(plain(r.header.Cell(r.column(KeyRegister)).Text), "hex") {
			base = "hex"
		}
		r.hex = r.list.choose(r.in, "base", base, "decimal", "hex") == "hex"
	}
	guess := fromZero
	if references > 0 && registers && !r.hex {
		guess = reference
	}
	r.numbering = r.list.choose(r.in, "numbering", guess, fromZero, fromOne, reference)
}

func (r *registerReader) readRows() {
	others := r.asSheet()
	names := []string{"source"} // a second import leaves the rest to the engineer
	for _, name := range []string{"unit", "scale"} {
		if r.column(name) >= 0 {
			names = append(names, name)
		}
	}
	for _, k := range others.keys {
		if k != nil {
			names = append(names, k.name)
		}
	}
	number := r.list.numberReaderOf(others, r.in.Decimal)
	for _, row := range r.rows {
		where := r.Where(row.Number, -1)
		p, err := r.readRow(row)
		if err != nil {
			first := row.Cells[slices.IndexFunc(row.Cells, func(c tabular.Cell) bool { return c.Text != "" })]
			r.list.Skipped = append(r.list.Skipped, Skipped{where, shorten(cmp.Or(r.text(row, "text"), first.Text)), err.Error()})
			continue
		}
		if _, ok := r.list.readRow(others, row, number); ok { // which names what is wrong in the other columns
			if p, err = withOtherColumns(&p, others, row, number); err != nil {
				r.list.Refuse(where, err.Error(), "")
			}
			r.list.Entries = append(r.list.Entries, Entry{where, p, names})
		}
	}
}

// withOtherColumns adds what the user has matched to further keys of a point.
func withOtherColumns(p *site.Point, s sheet, row tabular.Row, number numberReader) (site.Point, error) {
	edit := Edit{values{}}
	for i, k := range s.keys {
		if k != nil {
			if value, err := k.parse(row.Cell(i), number); err == nil && value != nil {
				edit.values[k.name] = value
			}
		}
	}
	return edit.Apply(p)
}

// readRow returns a row's point, or why it is none.
func (r *registerReader) readRow(row tabular.Row) (p site.Point, err error) {
	source, err := r.source(row)
	if err != nil {
		return p, err
	}
	p = site.Point{Kind: point.Measurement, Text: fitText(strings.Join(strings.Fields(r.text(row, "text")), " ")), Source: source.String()}
	if source.Table.HoldsBits() {
		p.Kind, p.States.Texts = point.Signal, []string{"AUS", "EIN"}
	} else if err := r.readScaleAndUnit(row, &p); err != nil {
		return p, err
	} else if isEnergyOrVolume(p.Unit.Symbol) {
		p.Kind = point.Counter
	}
	// The register as it is written keeps the address the same under another numbering.
	written, _ := parseRegisterCell(r.text(row, KeyRegister))
	name := cmp.Or(slug(p.Text), "R"+strings.ToUpper(written.digits))
	for _, suffix := range []string{written.digits, strconv.Itoa(row.Number)} {
		if r.taken[name] {
			name += "_" + strings.ToUpper(suffix)
		}
	}
	p.Address, r.taken[name] = r.in.address(name), true
	return p, nil
}

// place returns a row's table and its address on the wire.
func (r *registerReader) place(row tabular.Row, coding string) (table string, address int64, err error) {
	text := r.text(row, KeyRegister)
	cell, ok := parseRegisterCell(text)
	if text == "" {
		return "", 0, errors.New("the row has no register")
	} else if !ok {
		return "", 0, errors.New(document.Quote(text) + " is no register number")
	}
	named := r.text(row, KeyTable)
	if table, ok = parseRegisterTable(named); !ok && named != "" {
		return "", 0, errors.New(document.Quote(named) + " is no table or function code")
	}
	if r.numbering == reference {
		own, n, ok := cell.reference()
		if !ok || cmp.Or(table, own) != own {
			return "", 0, errors.New(document.Quote(text) + " is no number of its table in the style of 40001")
		}
		return own, n - 1, nil
	}
	base := 10
	if cell.hex || r.hex {
		base = 16
	}
	if address, err = strconv.ParseInt(cell.digits, base, 32); err != nil {
		return "", 0, errors.New(document.Quote(text) + " is no register number")
	} else if r.numbering == fromOne {
		address--
	}
	if table == "" && coding == bitType {
		table = r.list.choose(r.in, "bit_table", "coil", "coil", "discrete")
	} else if table == "" {
		table = r.list.choose(r.in, "table", "holding", "holding", "input")
	}
	return table, address, nil
}

func (r *registerReader) source(row tabular.Row) (modbus.Source, error) {
	written := r.text(row, KeyType)
	coding, known := parseRegisterType(written)
	table, address, err := r.place(row, coding)
	if err != nil {
		return modbus.Source{}, err
	}
	place := fmt.Sprintf("%s:%d", table, address)
	transform := plain(r.text(row, "scale"))
	switch {
	case table == "coil", table == "discrete":
		return modbus.ParseSource(place)
	case transform == "mod10ktrue": // VOLTTRON's word for the low register first
		return modbus.ParseSource(place + ":mod10k:cdab")
	case transform == "mod10kfalse":
		return modbus.ParseSource(place + ":mod10k")
	case r.column(KeyType) < 0:
		coding = r.list.choose(r.in, "type", "uint16", "uint16", "int16", "uint32", "int32", "float32")
	case written == "":
		return modbus.Source{}, errors.New("the register has no value type")
	case !known:
		return modbus.Source{}, errors.New("the value type " + document.Quote(written) + " is no number that lzh reads")
	case coding == bitType:
		coding = "uint16"
	}
	if words := r.text(row, KeyWords); words != "" && words != strconv.Itoa(wordsOf(coding)) {
		return modbus.Source{}, fmt.Errorf("%s registers do not fit the type %s", document.Quote(words), coding)
	}
	named := r.text(row, KeyOrder)
	order := byteOrders[plain(named)]
	if order == "" && named != "" {
		return modbus.Source{}, errors.New(document.Quote(named) + " does not tell the byte order; write abcd, cdab, badc or dcba")
	} else if order == "" && wordsOf(coding) > 1 {
		order = r.list.choose(r.in, "order", "abcd", "abcd", "cdab", "badc", "dcba")
	}
	return modbus.ParseSource(place + ":" + coding + ":" + cmp.Or(order, "abcd"))
}

func (r *registerReader) readScaleAndUnit(row tabular.Row, p *site.Point) (err error) {
	factor, unit := 1.0, r.text(row, "unit")
	if text := r.text(row, "scale"); text != "" && !strings.HasPrefix(plain(text), "mod10k") {
		digits, divides, bare := splitFactor(text)
		if factor, err = parseFactor(digits, r.in.Decimal, row.Cell(r.column("scale")).Numeric); err != nil {
			return err
		}
		if bare && factor > 1 { // vendors write 10 for tenths as often as for tens
			guess, heading := "multiply", plain(r.header.Cell(r.column("scale")).Text)
			if strings.HasPrefix(heading, "divi") || strings.HasPrefix(heading, "gain") || strings.HasPrefix(heading, "teiler") {
				guess = "divide"
			}
			divides = r.list.choose(r.in, "factor", guess, "multiply", "divide") == "divide"
		}
		if divides {
			factor = 1 / factor
		}
	}
	if match := unitWithFactor.FindStringSubmatch(unit); match != nil {
		step, err := parseFactor(match[1], r.in.Decimal, false)
		if err != nil {
			return err
		} else if factor != 1 && factor != step {
			return errors.New("the scale and the unit " + document.Quote(unit) + " have different factors")
		}
		factor, unit = step, match[2]
	}
	if p.Unit.Symbol = unitSymbol(unit); factor != 1 {
		p.SetParameters(site.Parameters{Scale: []float64{0, factor}})
	}
	return nil
}
