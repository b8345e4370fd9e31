package mbus

import (
	"bytes"
	"encoding/hex"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

func fromHex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

// decoding is what libmbus makes of a frame.
type decoding struct {
	ID           string          `xml:"SlaveInformation>Id"`
	Manufacturer string          `xml:"SlaveInformation>Manufacturer"`
	Version      byte            `xml:"SlaveInformation>Version"`
	Access       byte            `xml:"SlaveInformation>AccessNumber"`
	Status       string          `xml:"SlaveInformation>Status"`
	Records      []decodedRecord `xml:"DataRecord"`
}

type decodedRecord struct {
	Function, Unit, Value string
	StorageNumber         uint64
	Tariff                uint32
	Device                uint16
}

func TestTheFramesOfRealMeters(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "captures/mbus"), "*.hex"))
	records, units, faults := 0, 0, 0
	for _, file := range files {
		text, _ := os.ReadFile(file)
		expected, _ := os.ReadFile(strings.TrimSuffix(file, "hex") + "xml")
		name, frame := filepath.Base(file), fromHex(t, string(text))
		var want decoding
		decoder := xml.NewDecoder(bytes.NewReader(expected))
		decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
		if err := decoder.Decode(&want); err != nil {
			t.Fatal(name, err)
		}
		f, size, _ := Cut(frame)
		got, err := ParseReply(f.Content)
		if err != nil || size != len(frame) || !f.isReply() || !bytes.Equal(f.Append(nil), frame) || len(got.Records) != len(want.Records) {
			t.Errorf("%s: %d records, want %d: %v", name, len(got.Records), len(want.Records), err)
			continue
		}
		if strings.TrimLeft(got.Serial(), "0") != strings.TrimLeft(want.ID, "0") || got.Maker() != strings.Trim(want.Manufacturer, "@") ||
			got.Version != want.Version || got.Access != want.Access || fmt.Sprintf("%02X", got.Status) != want.Status {
			t.Errorf("%s: the header is %v %s, %d, %02X", name, got.Identity, got.Maker(), got.Access, got.Status)
		}
		for i, w := range want.Records {
			r := got.Records[i]
			unitChecked, wrong := compare(r, w)
			if records++; wrong != "" {
				t.Errorf("%s, record %d has another %s: %+v, want %+v", name, i, wrong, r, w)
			}
			if unitChecked {
				units++
			}
			if r.Fault != "" && r.HasNumber() {
				faults++
				t.Logf("%s, record %d is %s for libmbus, but %s", name, i, w.Value, r.Fault)
			}
		}
		for n := range frame {
			if _, size, err := Cut(frame[:n]); size != 0 || err != nil {
				t.Fatalf("%s, cut after %d bytes: %d, %v", name, n, size, err)
			}
			_, _ = ParseReply(f.Content[:min(n, len(f.Content))])
		}
	}
	if len(files) != 76 || records != 942 || units < 600 || faults > 20 {
		t.Errorf("%d frames with %d records, of which %d have their unit checked and %d are faulty", len(files), records, units, faults)
	}
}

var (
	functions = map[string]Function{
		"Maximum value": Maximum, "Minimum value": Minimum, "Value during error state": DuringError,
		"Manufacturer specific": MakersOwn, "More records follow": MoreFollow,
	}
	unitPattern = regexp.MustCompile(`^(?:([A-Za-z ]+) \()?(?:([-\d.e]+) +)?\s*(my |m |k|M|m)?(Wh|J|W|m\^3|m\^3/h|deg C|V|A|l|seconds|minutes|hours|days)\)?$`)
	prefixes    = map[string]int{"my ": -6, "m ": -3, "m": -3, "k": 3, "M": 6}
	symbols     = map[string]string{"m^3": "m³", "m^3/h": "m³/h", "deg C": "°C", "l": "m³", "seconds": "s", "minutes": "min", "hours": "h", "days": "d"}
)

// compare returns whether the expected unit is a physical one, and what differs.
func compare(r Record, want decodedRecord) (unitChecked bool, wrong string) {
	if r.Function != functions[want.Function] {
		return false, "function"
	}
	if want.Function != "Actual value" && (r.Storage != want.StorageNumber || r.Tariff != want.Tariff || r.Subunit != want.Device) {
		return false, "storage, tariff or subunit"
	}
	value, _ := strconv.ParseFloat(want.Value, 64)
	switch {
	case !r.HasNumber() && strings.TrimSpace(r.Text) != strings.TrimSpace(want.Value) && (r.Text != "invalid" || !strings.HasPrefix(want.Value, "1900")):
		return false, "text"
	case r.Fault == "" && math.Abs(r.Number-value) > 1e-6+math.Abs(value)*1e-7: // libmbus prints a float with six decimals
		return false, "value"
	}
	match := unitPattern.FindStringSubmatch(strings.TrimSpace(want.Unit))
	if match == nil || r.Qualifiers != nil && r.Unit == "" {
		return false, ""
	}
	factor, unit := 1.0, match[4]
	if match[2] != "" {
		factor, _ = strconv.ParseFloat(match[2], 64)
	}
	if unit == "l" {
		factor /= 1000
	}
	if symbol := symbols[unit]; symbol != "" {
		unit = symbol
	}
	if r.Unit != unit && (r.Unit != "K" || unit != "°C") || number.Shift(1, r.Exponent) != number.Shift(factor, prefixes[match[3]]) ||
		match[1] != "" && !strings.EqualFold(r.Quantity, match[1]) {
		return true, "unit"
	}
	return true, ""
}

const header = "72 78563412 2440 01 07 55 00 0000"

func TestWhatIsNoValueIsNotTakenForOne(t *testing.T) {
	for records, want := range map[string]string{
		"03 13 153100":           "12.565 m³",
		"0A 5A 34F2":             "-23.4 °C",
		"04 86 74 39300000":      "123450 Wh", // kWh, times 0.01
		"04 FB 09 02000000":      "2000000000 J",
		"0D 13 D2 3412":          "-1.234 m³",
		"01 FD 17 80":            "128 ",
		"02 DA 50 0500":          "5 ", // how long the flow temperature was too low
		"05 2B 6666AA41":         "21.3 W",
		"02 5A 0080":             "the meter marks the value as invalid",
		"0A 5A DDEB":             "the meter shows EBDD in place of a number",
		"32 5A 0100":             "the meter gives this value during an error",
		"02 DA 15 0000":          "the meter marks the record with the error 15",
		"05 2B 0000C07F":         number.ErrNaN.Error(),
		"07 03 FFFFFFFFFFFFFF7F": number.ErrInexact.Error(),
		"00 13":                  "the meter sends no value in this record",
		"02 6C 3F1C":             noNumber,
		"04 13 0100":             "record 0: it is cut short",
		"2F 01 13 05 3F":         "record 1: its data field 3F is reserved",
		"84" + strings.Repeat("80", 10) + "00 13 00000000": "record 0: it has more than ten extensions",
	} {
		reply, err := ParseReply(fromHex(t, header+records))
		var got string
		if err == nil {
			var value float64
			value, err = reply.Records[0].Value()
			got = strconv.FormatFloat(value, 'f', -1, 64) + " " + reply.Records[0].Unit
		}
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", records, got, want)
		}
	}
	if _, err := ParseReply(fromHex(t, "72 78563412 2440 01 07 55 00 1005"+strings.Repeat("01", 16))); err == nil || !strings.Contains(err.Error(), "encrypted") {
		t.Errorf("encrypted data: %v", err)
	}
}

func TestAddresses(t *testing.T) {
	for text, want := range map[string]string{
		"0": "0", "250": "250", "254": "254", "00000007": "00000007FFFFFFFF", "1234567824400107": "1234567824400107",
		"251": "", "255": "", "-1": "", "1234567": "", "1234567G": "",
	} {
		a, err := ParseAddress(text)
		if (err == nil) != (want != "") || err == nil && a.String() != want {
			t.Errorf("%s: got %v, %v", text, a, err)
		}
	}
	a, _ := ParseAddress("1234567824400107")
	selection := Frame{Control: Send, Address: Selected, Content: a.Secondary.Append([]byte{Selection})}.Append(nil)
	if want := fromHex(t, "68 0B 0B 68 53 FD 52 78563412 2440 01 07 22 16"); !bytes.Equal(selection, want) || a.Secondary.Text() != "PAD 12345678 water" {
		t.Errorf("%s is selected with % X", a.Secondary.Text(), selection)
	}
}

func FuzzFrame(f *testing.F) {
	f.Add(fromHex(f, "10 7B 01 7C 16"))
	f.Add(fromHex(f, header+"03 13 153100 DA 02 3B 1301 8B 60 04 371802 0D 7C 02 4241 F0"))
	f.Add(fromHex(f, "73 78563412 0A 00 E9 7E 01000000 35010000"))
	f.Fuzz(func(t *testing.T, b []byte) {
		if frame, size, _ := Cut(b); size > 0 && !bytes.Equal(frame.Append(nil), b[:size]) {
			t.Errorf("% X is written back differently", b)
		}
		Describe(b, true)
		describeReply(b)
	})
}
