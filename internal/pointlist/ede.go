package pointlist

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	bacnetdriver "github.com/lzh-scada/lzh/internal/driver/bacnet"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// edeHeadings gives the columns of an EDE file, BACnet's Engineering Data Exchange, one name for their spellings.
var edeHeadings = map[string]string{
	"keyname": "key", "deviceobjinstance": "device", "deviceobjectinstance": "device", "deviceinstance": "device",
	"objectname": "name", "objecttype": "type", "objectinstance": "instance", "description": "text",
	"minpresentvalue": "min", "maxpresentvalue": "max", "settable": "settable", "commandable": "settable",
	"hilimit": "high", "highlimit": "high", "lowlimit": "low", "statetextreference": "states", "statetext": "inline",
	"statetexts": "inline", "unitcode": "unit",
}

// edeSheet is the table of an EDE file's objects.
type edeSheet struct {
	*tabular.Table
	header  tabular.Row
	rows    []tabular.Row
	columns map[string]int
}

func lettersOf(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) }), "")
}

func edeSheetOf(t *tabular.Table) (edeSheet, bool) {
	for i, row := range t.Rows[:min(len(t.Rows), 100)] {
		s := edeSheet{t, row, t.Rows[i+1:], map[string]int{}}
		for column, c := range slices.Backward(row.Cells) {
			s.columns[edeHeadings[lettersOf(c.Text)]] = column
		}
		if s.has("type") && s.has("instance") && (s.has("key") || s.has("name")) {
			return s, true
		}
	}
	return edeSheet{}, false
}

func (s edeSheet) has(name string) bool {
	_, has := s.columns[name]
	return has
}

func (s edeSheet) cell(row tabular.Row, name string) tabular.Cell {
	if !s.has(name) {
		return tabular.Cell{}
	}
	return row.Cell(s.columns[name])
}

// tablesOfEDE reads one of the files. Their rows differ in length, which can hide the separator.
func tablesOfEDE(in *Input, index int) []*tabular.Table {
	tables, _ := in.Tables() // what cannot be read is of no known kind
	if index > 0 {
		tables, _ = tabular.ReadUpTo(in.Files[index].Data, maxRows)
	}
	known := func(t *tabular.Table) bool {
		_, lists := edeSheetOf(t)
		return lists || edeCompanionOf(t) != ""
	}
	head := in.Files[index].Data[:min(len(in.Files[index].Data), 8192)]
	if !slices.ContainsFunc(tables, known) && slices.Contains(head, '#') {
		for _, separator := range []byte(";,\t") {
			if t, err := tabular.ReadSeparated(in.Files[index].Data, separator, maxRows); err == nil && known(t) {
				return []*tabular.Table{t}
			}
		}
	}
	return tables
}

func isEDE(in *Input) bool {
	for i := range in.Files {
		for _, t := range tablesOfEDE(in, i) {
			if _, lists := edeSheetOf(t); lists {
				return true
			}
		}
	}
	return false
}

// edeReader reads the objects of one list.
type edeReader struct {
	*List
	edeTexts
	in        *Input
	instances []string // of the devices in the list
	taken     addressBook
	objects   map[string]string // where each object of each device is
}

func readEDE(in *Input) (*List, error) {
	e := &edeReader{List: &List{}, edeTexts: edeTexts{states: map[string][]string{}, units: map[string]string{}}, in: in, taken: addressBook{}, objects: map[string]string{}}
	var sheets []edeSheet
	rows := 0
	for i, file := range in.Files {
		tables := tablesOfEDE(in, i)
		if len(tables) == 0 {
			e.Skipped = append(e.Skipped, Skipped{"file", file.Name, "it cannot be read as a table"})
		}
		for _, t := range tables {
			if s, lists := edeSheetOf(t); lists {
				sheets, rows = append(sheets, s), rows+len(s.rows)
			} else if !e.learn(t) {
				e.Skipped = append(e.Skipped, Skipped{"file", strings.TrimSpace(file.Name + " " + t.Sheet), "it has no objects, state texts or units"})
			}
		}
	}
	if rows > 2*site.MaxPoints { // many objects are no points
		return nil, errTooMany
	}
	for _, s := range sheets {
		for _, row := range s.rows {
			instance := s.cell(row, "device").Text
			if _, err := strconv.Atoi(instance); err == nil && len(e.instances) < 2 && !slices.Contains(e.instances, instance) {
				e.instances = append(e.instances, instance)
			}
			e.noteSplit(s.cell(row, "inline").Text)
		}
	}
	for _, s := range sheets {
		numbers := s.numbers(in.Decimal)
		for _, row := range s.rows {
			if len(e.Problems) <= maxProblems {
				e.readRow(s, row, numbers)
			}
		}
	}
	return e.List, nil
}

func (s edeSheet) numbers(given tabular.Decimal) map[string]tabular.Numbers {
	var names []string
	var columns []int
	for _, name := range []string{"min", "max", "high", "low"} {
		if s.has(name) {
			names, columns = append(names, name), append(columns, s.columns[name])
		}
	}
	numbers := map[string]tabular.Numbers{}
	for i, reader := range s.Numbers(s.rows, columns, given) {
		numbers[names[i]] = reader
	}
	return numbers
}

func (e *edeReader) note(text string) {
	if len(e.Notes) < 20 && !slices.Contains(e.Notes, text) {
		e.Notes = append(e.Notes, text)
	}
}

func (s edeSheet) object(row tabular.Row) (id bacnet.ObjectID, column string, ok bool) {
	text := s.cell(row, "type").Text
	if n, err := strconv.ParseUint(text, 10, 10); err == nil {
		id.Type = bacnet.ObjectType(n)
	} else if id.Type, ok = bacnet.ParseObjectType(text); !ok {
		return id, "type", false
	}
	n, err := strconv.ParseUint(s.cell(row, "instance").Text, 10, 22)
	id.Instance = uint32(n)
	return id, "instance", err == nil && n != bacnet.AnyInstance
}

func (e *edeReader) readRow(s edeSheet, row tabular.Row, numbers map[string]tabular.Numbers) {
	text := func(name string) string { return s.cell(row, name).Text }
	where, name := s.Where(row.Number, -1), cmp.Or(text("key"), text("name"), row.Cell(0).Text)
	skip := func(reason string) { e.Skipped = append(e.Skipped, Skipped{where, shorten(name), reason}) }
	id, column, ok := s.object(row)
	device, elsewhere := e.deviceOf(text("device"))
	switch key := text("device") + " " + id.String(); {
	case !ok && (strings.HasPrefix(row.Cell(0).Text, "#") || text("type")+text("instance") == "" || slices.Equal(row.Cells, s.header.Cells)):
		skip("the row is a remark")
	case !ok:
		e.Refuse(s.Where(row.Number, s.columns[column]), fmt.Sprintf("%s is not an object's %s", document.Quote(text(column)), column), "write its number")
	case id.Type.Class() == 0:
		skip(fmt.Sprintf("an object of the type %s is no point", id.Type))
	case elsewhere != "":
		skip(elsewhere)
	case e.objects[key] != "":
		skip(fmt.Sprintf("%s has %s already", e.objects[key], id))
	default:
		e.objects[key] = where
		commanded := id.Type.Role() == bacnet.Output
		if flag := strings.ToLower(text("settable")); flag != "" {
			commanded = slices.Contains([]string{"y", "yes", "j", "ja", "1", "true", "wahr", "x", "w"}, flag)
		}
		found := driver.Found{Source: id.String(), Name: text("name"), Text: text("text"), Kind: bacnetdriver.KindOf(id.Type, commanded), Unit: e.unit(s.cell(row, "unit"))}
		bounds := e.bounds(s, row, numbers, id.Type.Class())
		if found.Kind.HasStates() {
			e.giveStates(&found, id.Type.Class(), cmp.Or(text("inline"), text("states")), bounds["max"])
		}
		entry := Entry{Where: where, Point: pointOfFound(found), Keys: []string{"address", "kind", "text", "unit", "device", "source"}}
		entry.Point.Address, entry.Point.Device = e.taken.claim(name, text("device")+"."+cmp.Or(name, id.String())), device
		entry.limit(bounds, id.Type.Class() == bacnet.Analog)
		e.Entries = append(e.Entries, entry)
	}
}

// bounds reads the numbers that matter for a class.
func (e *edeReader) bounds(s edeSheet, row tabular.Row, numbers map[string]tabular.Numbers, class bacnet.Class) map[string]*float64 {
	bounds := map[string]*float64{}
	for _, name := range []string{"min", "max", "high", "low"} {
		c := s.cell(row, name)
		if c.Blank() || strings.Trim(c.Text, "-") == "" || class != bacnet.Analog && (class != bacnet.MultiState || name != "max") {
			continue
		}
		if n, err := numbers[name].Parse(c); err != nil {
			e.Refuse(s.Where(row.Number, s.columns[name]), err.Error(), "")
		} else if bounds[name] = &n; numbers[name].Assumed {
			e.note(fmt.Sprintf("numbers such as 1%[1]s234 are read with %[1]q as the decimal mark", numbers[name].Mark))
		}
	}
	return bounds
}

// limit speaks only of what the row has, so that a point keeps the limits and states that it was given in lzh.
func (e *Entry) limit(bounds map[string]*float64, analog bool) {
	p := &e.Point
	if p.States.Texts != nil || !p.Kind.HasStates() {
		e.Keys = append(e.Keys, "states")
	}
	var parameters site.Parameters
	if low, high := bounds["min"], bounds["max"]; analog && p.Kind == point.Setpoint && low != nil && high != nil && *low < *high {
		parameters.Range, e.Keys = []float64{*low, *high}, append(e.Keys, "range")
	}
	low, high := bounds["low"], bounds["high"]
	if low != nil && high != nil && *low >= *high {
		low, high = nil, nil // tools write 0 and 0 for none
	}
	if parameters.Limits.AlarmLow = low; low != nil {
		e.Keys = append(e.Keys, "limits.alarm_low")
	}
	if parameters.Limits.AlarmHigh = high; high != nil {
		e.Keys = append(e.Keys, "limits.alarm_high")
	}
	p.SetParameters(parameters)
}

// deviceOf returns the site's device for an instance, or why the row is left out. Two controllers have objects of
// the same numbers, so those of one must never be read from the other.
func (e *edeReader) deviceOf(instance string) (id, elsewhere string) {
	chosen := ""
	for _, d := range e.in.Devices {
		number := string(d.Options["device"])
		if d.ID == e.in.Device {
			chosen = number
		} else if e.in.Device == "" && id == "" && d.Driver == "bacnet" && number == instance && number != "" {
			id = d.ID
		}
	}
	switch several := len(e.instances) > 1; {
	case id != "", e.in.Devices == nil && e.in.Device == "":
		return id, ""
	case several && e.in.Device == "":
		return "", fmt.Sprintf("the site has no BACnet device with the option device: %s", instance)
	case several && chosen != instance:
		return "", fmt.Sprintf("it belongs to the device %s, which is not the option device of %s", instance, e.in.Device)
	case chosen != "" && instance != "" && chosen != instance:
		e.note(fmt.Sprintf("the list is of the device %s, and %s is the device %s", instance, e.in.Device, chosen))
	}
	return "", ""
}
