package pointlist

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// registerNumber is a number in lower case, in hex or not. A range of registers starts with one.
var registerNumber = regexp.MustCompile(`^(0x|\$|16#)?([0-9a-f]*[0-9][0-9a-f]*|[a-f]{4}) ?(h)?(?: *(?:-|–|\.\.+|…) *[0-9a-fxh]+)?$`)

// registerCell is the number of a register as it is written.
type registerCell struct {
	digits string
	hex    bool // it is marked as such
}

// withThousandsMark is a register that a spreadsheet has formatted, such as 40.001.
var withThousandsMark = regexp.MustCompile(`^([1-9]\d{1,2})[.,\p{Zs}](\d{3})$`)

func parseRegisterCell(text string) (registerCell, bool) {
	text = withThousandsMark.ReplaceAllString(strings.ToLower(text), "$1$2")
	if digits, marked := strings.CutPrefix(text, "0x"); marked && digits != "" && strings.Trim(digits, "0123456789abcdef") == "" {
		return registerCell{digits, true}, true
	}
	match := registerNumber.FindStringSubmatch(text)
	if match == nil {
		return registerCell{}, false
	}
	return registerCell{match[2], match[1]+match[3] != ""}, true
}

// referenceTables gives the first digit of a number such as 40001 its table.
var referenceTables = map[byte]string{'0': "coil", '1': "discrete", '3': "input", '4': "holding"}

// reference returns the table and the number from 1 that the cell has if it is like 40001 or 300001.
func (c registerCell) reference() (table string, n int64, ok bool) {
	n, err := strconv.ParseInt(c.digits[1:], 10, 32)
	table = referenceTables[c.digits[0]]
	return table, n, err == nil && !c.hex && table != "" && (len(c.digits) == 5 || len(c.digits) == 6)
}

const bitType = "bit"

var registerTypes = newVocabulary(map[string]string{
	"uint16":  "u16,uint,word,ushort,unsigned,unsigned short,unsigned int16,unsigned 16,unsigned 16 bit,16 bit unsigned,int16u,un16",
	"int16":   "s16,i16,int,integer,short,signed,sint16,signed int16,signed 16,signed 16 bit,16 bit signed,int16s",
	"uint32":  "u32,udint,dword,ulong,unsigned long,unsigned int32,unsigned 32,unsigned 32 bit,32 bit unsigned,int32u,un32",
	"int32":   "s32,i32,dint,long,sint32,signed long,signed int32,signed 32,signed 32 bit,32 bit signed,int32s",
	"uint64":  "u64,ulint,unsigned 64,int64u",
	"int64":   "s64,i64,lint,sint64,signed 64",
	"float32": "float,f32,real,single,ieee 754,32 bit float,floating point,Gleitkomma",
	"float64": "double,f64,lreal",
	"mod10k":  "mod10000,m10k",
	bitType:   "bool,boolean",
})

func parseRegisterType(text string) (string, bool) {
	name := registerTypes[plain(text)]
	return name, name != ""
}

// wordsOf returns how many registers a type takes.
func wordsOf(name string) int {
	if t, known := number.Parse(name); known {
		return (t.Bits() + 15) / 16
	} else if name == bitType {
		return 1
	}
	return 2
}

var (
	functionCode   = regexp.MustCompile(`^(?:fc|f|0x)? ?0*(\d+)(x?)`)
	functionTables = map[string]string{"1": "coil", "5": "coil", "15": "coil", "2": "discrete", "3": "holding", "6": "holding", "16": "holding", "4": "input"}
)

// parseRegisterTable reads a table's name, a function code, or the likes of 4x. Of several codes, the first counts.
func parseRegisterTable(text string) (table string, ok bool) {
	text = strings.ToLower(text)
	switch code := functionCode.FindStringSubmatch(text); {
	case strings.Contains(text, "holding"), strings.Contains(text, "halte"), text == "hr":
		return "holding", true
	case strings.Contains(text, "coil"):
		return "coil", true
	case strings.Contains(text, "discrete"):
		return "discrete", true
	case strings.Contains(text, "input"), strings.Contains(text, "eingangsreg"), text == "ir":
		return "input", true
	case code == nil:
	case code[2] != "":
		table = referenceTables[code[1][0]]
	default:
		table = functionTables[code[1]]
	}
	return table, table != ""
}

var byteOrders = newVocabulary(map[string]string{
	"abcd": "big endian,high word first,msw first", "cdab": "word swap,low word first,lsw first", "badc": "byte swap", "dcba": "",
})

var (
	factorNotation = regexp.MustCompile(`^(?:scale\((.+)\)|[x×*] *(.+)|1? */ *(.+)|10\^\(?(-?\d{1,2})\)?)$`)
	// unitWithFactor is like 0.1 °C, but not 1/min.
	unitWithFactor = regexp.MustCompile(`^(\d+(?:[.,]\d+)?) *([^\d/.,].*)$`)
)

// splitFactor returns the number in 0.1, x0.1, /10, 1/10, 10^-1 or scale(0.1), and whether the notation divides by
// it. A bare number leaves that open.
func splitFactor(text string) (digits string, divides, bare bool) {
	switch match := factorNotation.FindStringSubmatch(strings.ToLower(text)); {
	case match == nil:
		return text, false, true
	case match[4] != "":
		return "1e" + match[4], false, false
	default:
		return match[1] + match[2] + match[3], match[3] != "", false
	}
}

var thousandths = regexp.MustCompile(`^0[.,]\d+$`)

// parseFactor reads a factor's number.
func parseFactor(digits string, mark tabular.Decimal, numeric bool) (float64, error) {
	if thousandths.MatchString(digits) {
		digits, numeric = strings.Replace(digits, ",", ".", 1), true
	}
	factor, err := withMark(mark)(tabular.Cell{Text: digits, Numeric: numeric})
	if err != nil {
		return 0, fmt.Errorf("the scale is no factor: %w", err)
	} else if factor == 0 {
		return 0, fmt.Errorf("the scale %s is no factor", document.Quote(digits))
	}
	return factor, nil
}

// unitSymbols has vendors' spellings of units, in lower case. Where case tells milli from mega, none is listed.
var unitSymbols = map[string]string{
	"volt": "V", "volts": "V", "amp": "A", "amps": "A", "ampere": "A", "watt": "W", "watts": "W", "hertz": "Hz", "hz": "Hz",
	"degrees": "°", "degc": "°C", "percent": "%", "var": "var", "kvar": "kvar", "varh": "varh", "kvarh": "kvarh",
	"kw": "kW", "wh": "Wh", "kwh": "kWh", "m3": "m³", "m3/h": "m³/h", "none": "", "n/a": "",
}

func unitSymbol(text string) string {
	if symbol, known := unitSymbols[strings.ToLower(text)]; known {
		return symbol
	}
	return text
}

func isEnergyOrVolume(unit string) bool {
	return slices.Contains([]string{"Wh", "kWh", "MWh", "varh", "kvarh", "VAh", "kVAh", "MJ", "GJ", "m³"}, unit)
}

// slug makes part of an address from a name.
func slug(name string) string {
	const most = 36
	words := strings.FieldsFunc(umlauts.Replace(tabular.Fold(name)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	runes := []rune(strings.ToUpper(strings.Join(words, "_")))
	return strings.TrimRight(string(runes[:min(len(runes), most)]), "_")
}
