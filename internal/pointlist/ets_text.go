package pointlist

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/tabular"
)

// etsLayout is where a CSV export has its parts. Name and address each take one column, or one for each level.
type etsLayout struct {
	rows                           []tabular.Row
	names                          []int // from the main group's down
	address, end, coding, security int   // the address stops before end
}

var (
	firstRange = regexp.MustCompile(`^\d+/-(/-)?$`)
	securities = []string{"Auto", "On", "Off"}
)

// findETSLayout goes by the headings. An export without them starts with a main group.
func findETSLayout(t *tabular.Table) (etsLayout, bool) {
	for i, row := range t.Rows[:min(len(t.Rows), 20)] {
		column := func(heading string) int {
			return slices.IndexFunc(row.Cells, func(c tabular.Cell) bool { return plain(c.Text) == heading })
		}
		layout := etsLayout{
			t.Rows[i+1:], []int{column("main"), column("middle"), column("sub"), column("groupname")},
			column("address"), column("address") + 1, column("datapointtype"), column("security"),
		}
		if main := column("main"); layout.address < 0 && main >= 0 {
			layout.address = main + 1 + slices.IndexFunc(row.Cells[main+1:], func(c tabular.Cell) bool { return plain(c.Text) == "main" })
			for layout.end = layout.address; slices.Contains([]string{"main", "middle", "sub"}, plain(row.Cell(layout.end).Text)); {
				layout.end++
			}
		}
		if max(column("groupname"), column("main")) >= 0 && layout.address >= 0 && layout.address != column("main") && max(layout.coding, column("central")) >= 0 {
			return layout, true
		}
	}
	if len(t.Rows) == 0 {
		return etsLayout{}, false
	}
	first := t.Rows[0]
	if i := slices.IndexFunc(first.Cells, func(c tabular.Cell) bool { return firstRange.MatchString(c.Text) }); i >= 1 && i <= 3 {
		return etsLayout{t.Rows, []int{0, 1, 2}[:i], i, i + 1, i + 4, i + 5}, true
	}
	for _, address := range []int{3, 1} {
		if text := first.Cell(address).Text; len(first.Cells) == address+8 && text != "" && isCode(text) && slices.Contains(securities, first.Cell(address+7).Text) {
			return etsLayout{t.Rows, []int{0, 1, 2}[:address], address, address + 3, address + 6, address + 7}, true
		}
	}
	return etsLayout{}, false
}

func isETSTable(in *Input) (is bool) {
	if tables, _ := in.Tables(); len(tables) > 0 { // what cannot be read is no table
		_, is = findETSLayout(tables[0])
	}
	return is
}

// textIn returns a row's text in a column, which may be -1 for one that the table lacks.
func textIn(row tabular.Row, column int) string {
	if column < 0 {
		return ""
	}
	return row.Cell(column).Text
}

func readETSTable(in *Input) (*List, error) {
	tables, err := in.Tables()
	if err != nil {
		return nil, err
	}
	layout, _ := findETSLayout(tables[0])
	var groups []groupAddress
	var skipped []Skipped
	for _, row := range layout.rows {
		g := groupAddress{where: tables[0].Where(row.Number, -1), coding: textIn(row, layout.coding), secure: strings.EqualFold(textIn(row, layout.security), "on")}
		var levels []string
		for i := layout.address; i < layout.end; i++ {
			levels = append(levels, row.Cell(i).Text)
		}
		for _, i := range layout.names {
			g.name = cmp.Or(textIn(row, i), g.name)
		}
		switch g.address = strings.Join(levels, "/"); {
		case strings.HasSuffix(g.address, "/-"), levels[0] != "" && strings.HasSuffix(g.address, "/"): // a main or middle group
		case !strings.ContainsAny(g.address, "0123456789"):
			skipped = append(skipped, Skipped{g.where, shorten(g.name), "the row has no group address"})
		default:
			groups = append(groups, g)
		}
	}
	for _, t := range tables[1:] {
		skipped = append(skipped, Skipped{"sheet", t.Sheet, "an ETS export is read from the first sheet"})
	}
	list, err := etsList(in, groups)
	if err == nil {
		list.Skipped = append(list.Skipped, skipped...)
	}
	return list, err
}

// esfLine is MAIN.MIDDLE.ADDRESS, the name and the type. After the priority come the addresses that its objects listen to.
var esfLine = regexp.MustCompile(`(?m)^[^\t\n]*\.(\d+(?:/\d+){0,2}) *\t([^\t\n]*)\t *((?:EIS|Uncertain)[^\t\n]*)(?:\t[^\t\n]*\t([^\t\n]*))?`)

// plainSpace undoes what editors do to the ends of lines and to spaces.
var plainSpace = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ")

func isESF(in *Input) bool {
	const enough = 4096
	text, _ := tabular.Decode(in.Files[0].Data) // what cannot be read is no esf file
	return esfLine.MatchString(text[:min(len(text), enough)])
}

var eisNumber = regexp.MustCompile(`^EIS (\d+)`)

// eisTypes gives the old EIS types that are longer than a bit their present numbers.
var eisTypes = map[string]string{"2": "5.001", "3": "10.001", "4": "11.001", "5": "9", "6": "5.001", "8": "2", "9": "14", "10": "7", "11": "12", "13": "4", "14": "5", "15": "16"}

// esfType returns the value type for words such as "EIS 1 'Switching' (1 Bit)", or none if they give only a size.
func esfType(words string) string {
	switch eis, size := eisNumber.FindStringSubmatch(words), strings.ToLower(words); {
	case eis != nil && eis[1] == "1":
		return "1.001"
	case strings.Contains(size, "(1 bit)"):
		return "1"
	case strings.Contains(size, "(4 bit)"):
		return "3"
	case eis != nil:
		return eisTypes[eis[1]]
	default:
		return ""
	}
}

func readESF(in *Input) (*List, error) {
	text, err := tabular.Decode(in.Files[0].Data)
	if err != nil {
		return nil, err
	}
	var groups, linked []groupAddress
	var skipped []Skipped
	listed, number := map[string]bool{}, 0
	for line := range strings.Lines(plainSpace.Replace(text)) {
		number++
		switch where, match := fmt.Sprint("line ", number), esfLine.FindStringSubmatch(line); {
		case match != nil:
			groups, listed[match[1]] = append(groups, groupAddress{where: where, address: match[1], name: match[2], coding: esfType(match[3])}), true
			for address := range strings.FieldsSeq(match[4]) {
				if linked = append(linked, groupAddress{where: where, address: address}); len(linked) > 16*maxGroups {
					return nil, errTooManyGroups
				}
			}
		case strings.TrimSpace(line) != "" && (number > 1 || strings.Contains(line, "\t")): // the first is the project's name
			skipped = append(skipped, Skipped{where, shorten(strings.TrimSpace(line)), "the line is no group address with its name and type"})
		}
		if len(groups)+len(skipped) > maxGroups {
			return nil, errTooManyGroups
		}
	}
	for _, g := range linked {
		if !listed[g.address] {
			groups, listed[g.address] = append(groups, g), true
		}
	}
	list, err := etsList(in, groups)
	if err != nil {
		return nil, err
	}
	list.Skipped = append(list.Skipped, skipped...)
	if slices.ContainsFunc(groups, func(g groupAddress) bool { return g.coding == "5" || g.coding == "7" || g.coding == "12" }) {
		list.Notes = append(list.Notes, "EIS 10, 11 and 14 are read without a sign; for a signed value, change the source's type to 8, 13 or 6")
	}
	return list, nil
}
