package pointlist

import (
	"slices"

	"github.com/lzh-scada/lzh/internal/tabular"
)

// The keys that only a vendor's table of Modbus registers has. A column matched to KeyRegister makes a table one.
const (
	KeyRegister = "modbus.register"
	KeyTable    = "modbus.table"
	KeyType     = "modbus.type"
	KeyOrder    = "modbus.order"
	KeyWords    = "modbus.words"
)

var registerKeys = []string{KeyRegister, KeyTable, KeyType, KeyOrder, KeyWords}

var registerHeadings = newVocabulary(map[string]string{
	KeyRegister: "register,reg,address,addr,adr,register address,register number,register no,modbus address,start address,start register,start," +
		"data address,pdu address,hex,dec,dez,hex address,address hex,address dec,Adresse,Registeradresse,Registernummer,Startadresse,Modbus-Adresse",
	KeyTable: "table,function,function code,fc,register type,object type,Funktion,Funktionscode,Registertyp,Registerart,Tabelle",
	KeyType:  "type,data type,format,data format,Typ,Datentyp,Datenformat",
	KeyOrder: "byte order,word order,Byte-Reihenfolge,Wortreihenfolge",
	KeyWords: "words,registers,number of registers,Worte,Anzahl Register",
	"text":   "name,register name,parameter,parameter name,description,variable,label,Bezeichnung,Beschreibung,Messgröße,Datenpunkt",
	"unit":   "units,Einheit",
	"scale":  "factor,scaling,scale factor,multiplier,resolution,transform,gain,divisor,divider,Faktor,Skalierung,Auflösung,Teiler",
})

// registerSheet is a vendor's table whose headings are found.
type registerSheet struct {
	*tabular.Table
	header  tabular.Row
	rows    []tabular.Row  // below the header
	columns map[string]int // by key
}

func newRegisterSheet(t *tabular.Table, matches map[string]string) registerSheet {
	keyOf := func(heading string) string {
		if name, chosen := matches[heading]; chosen {
			return name
		} else if name := registerHeadings[plain(heading)]; name != "" {
			return name
		}
		return registerHeadings[plain(remark.ReplaceAllString(heading, ""))]
	}
	header, _ := t.Header(func(i int) int {
		distinct := map[string]bool{"": true}
		for _, c := range t.Rows[i].Cells {
			distinct[keyOf(c.Text)] = true
		}
		return len(distinct) - 1
	})
	s := registerSheet{t, t.Rows[header], t.Rows[header+1:], map[string]int{}}
	ranks := map[string]int{} // of the columns that have the keys
	for i, c := range s.header.Cells {
		name, rank := keyOf(c.Text), 1
		if matches[c.Text] != "" {
			rank = 3
		} else if s.suits(name, i) {
			rank = 2
		}
		if name != "" && rank > ranks[name] {
			s.columns[name], ranks[name] = i, rank
		}
	}
	return s
}

// suits reports whether most of a column's first cells can be read as a key.
func (s registerSheet) suits(name string, column int) bool {
	balance := 0
	for _, row := range s.rows[:min(len(s.rows), 200)] {
		var fits bool
		switch text := row.Cell(column).Text; {
		case text == "":
			continue
		case name == KeyRegister:
			_, fits = parseRegisterCell(text)
		case name == KeyType:
			_, fits = parseRegisterType(text)
		case name == KeyTable:
			_, fits = parseRegisterTable(text)
		}
		if balance--; fits {
			balance += 2
		}
	}
	return balance > 0
}

// column returns the index of a key's column, or -1.
func (s registerSheet) column(name string) int {
	if i, has := s.columns[name]; has {
		return i
	}
	return -1
}

func (s registerSheet) text(row tabular.Row, name string) string {
	if text := textIn(row, s.column(name)); !isDash(text) {
		return text
	}
	return ""
}

func (s registerSheet) has(name string) bool {
	return s.column(name) >= 0 && s.suits(name, s.column(name))
}

// asSheet returns the columns that are keys of a point, except the scale, which vendors write in their own ways.
func (s registerSheet) asSheet() sheet {
	found := make([]*key, len(s.header.Cells))
	for name, i := range s.columns {
		if name != "scale" && name != "unit" && name != "text" {
			found[i] = keysByName[name]
		}
	}
	return sheet{s.Table, s.header, s.rows, found}
}

// isRegisterTable tells a vendor's table from a point list, which may have headings such as address and type too.
func isRegisterTable(in *Input) bool {
	for _, name := range in.Matches {
		if slices.Contains(registerKeys, name) {
			return true
		}
	}
	tables, _ := in.Tables() // what cannot be read is no table
	return slices.ContainsFunc(tables, func(t *tabular.Table) bool {
		s := newRegisterSheet(t, in.Matches)
		if !s.has(KeyRegister) {
			return false
		}
		list := newSheet(t, in.Matches)
		if kind := list.column("kind"); kind >= 0 && list.listsPoints() && slices.ContainsFunc(list.rows, func(row tabular.Row) bool { return kinds[plain(row.Cell(kind).Text)] != "" }) {
			return false
		}
		return s.has(KeyType) || s.has(KeyTable) || !list.listsPoints() && s.column("text") >= 0
	})
}
