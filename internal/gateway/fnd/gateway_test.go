package fnd_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/protocol/fnd/fndtest"
	"github.com/lzh-scada/lzh/internal/site"
)

const (
	writable = "    writable: true\n"
	patient  = "    options: {iz: 1, timeout: 1m}\n"
	readMeld = "'MELD' 1110 00 0000 0000 T"
)

func TestGoldenCommands(t *testing.T) {
	r := start(t, writable)
	for _, exchange := range fndtest.Commands {
		for range 2 { // the second is a repetition
			if got, want := r.exchange(fndtest.Frame(exchange.Request)), fndtest.Frame(exchange.Answer); !bytes.Equal(got, want) {
				t.Errorf("%s:\n got % X\nwant % X", exchange.Name, got, want)
			}
		}
	}
	if commands := r.Commands(); len(commands) != 3 || commands[0].Actor != "gateway:fnd lz 7" || r.messages != nil {
		t.Errorf("the commands are %+v, and the messages % X", commands, r.messages)
	}
}

func TestGoldenMessagesAndTheirBits(t *testing.T) {
	r := start(t, patient)
	r.ask(readMeld)
	for i, change := range []func(){
		func() { r.Set("MELD", 1) }, func() { r.Set("SCHALT", 1) }, func() { r.Set("MESS", 85) },
		func() { r.SetSample("STELL", point.Sample{Value: point.NoValue(), Status: point.SensorFault}) },
		func() { r.SetSample("ZAEHL", point.Sample{Value: 2, LastSave: 1024, Status: point.Discontinuity}) },
	} {
		change()
		got, want := r.message(), fndtest.Frame(fndtest.Messages[i].Request)
		want[4] = got[4]
		if copy(want[32:38], got[32:]); !bytes.Equal(got, want) {
			t.Errorf("%s:\n got % X\nwant % X", fndtest.Messages[i].Name, got, want)
		}
		status := fmt.Sprintf("%X 10%X 00 0000 0000 T", got[9:25], got[26:27])
		before := r.ask(status)[29]
		r.acknowledge(got)
		after := want[29] &^ 0x04
		drivertest.Eventually(t, "ch and cc to be reset", func() bool { return r.ask(status)[29] == after })
		if before != want[29] {
			t.Errorf("%s: info_event is %#x before the acknowledgement", fndtest.Messages[i].Name, before)
		}
	}
	// emq and info_event: into the alarm range and back to normal, and a counter past its limit.
	for _, c := range []struct {
		address string
		value   float64
		want    string
	}{{"MESS", 95, "04 46"}, {"MESS", 85, "04 42"}, {"MESS", 20, "02 40"}, {"ZAEHL", 2001, "02 62"}} {
		r.Set(c.address, c.value)
		got := r.message()
		if r.acknowledge(got); fmt.Sprintf("%02X %02X", got[27], got[29]) != c.want {
			t.Errorf("%v gives % X", c, got)
		}
	}
	r.Save(strings.Replace(goldenSite, "states: 44", "states: 44, mask: 1", 1) + patient)
	r.Set("MELD", 0)
	r.ask(readMeld)
	r.Set("SCHALT", 0)
	if got := r.message(); !bytes.Contains(got, []byte("SCHALT")) {
		t.Errorf("a masked point sends % X", got)
	}
}

func TestAMessageIsRepeatedAndGivenUp(t *testing.T) {
	r := start(t, "    options: {timeout: 50ms}\n")
	r.ask(readMeld)
	r.Set("MELD", 1)
	if first, second := r.message(), r.message(); !bytes.Equal(first, second) {
		t.Errorf("% X is repeated as % X", first, second)
	}
	r.Set("MELD", 0)
	drivertest.Eventually(t, "ch to be reset for a centre that does not acknowledge", func() bool { return r.ask(readMeld)[29] == 0 })
}

func TestRefusals(t *testing.T) {
	r := start(t, writable+patient)
	r.Set("BRENNER", 1)
	for name, c := range map[string][2]string{
		"another kind":        {"'MESS' 1110 00 0000 0000 T", "E0 1A00"},
		"no such operation":   {"'MESS' 2130 01 0000 0000 T 6C 41AC0000", "E0 1900"},
		"no such function":    {"'MESS' 3130 00 0000 0000 T", "E0 1900"},
		"data in a read":      {"'MESS' 1130 00 0000 0000 T 00", "E0 0100"},
		"short data":          {"'STELL' 2140 01 0000 0000 T 6C", "E0 0100"},
		"overlong":            {"'STELL' 2140 01 0000 0000 T " + strings.Repeat("00", 91), "E0 0100"},
		"no such date":        {"'MESS' 1130 00 0000 0000 5D0D0F0C0000", "E0 2000"},
		"a control character": {"4D07 0000000000000000000000000000 1130 00 0000 0000 T", "E0 0A00"},
		"two states":          {"'SCHALT' 2120 01 0000 0000 T 2D FF 03", "E0 2800"},
		"no such state":       {"'SCHALT' 2120 01 0000 0000 T 2D FF 02", "E0 2800"},
		"out of range":        {"'STELL' 2140 01 0000 0000 T 6C NONE 42C80000", "E0 2B00"},
		"update control":      {"'MESS' 2230 08 0000 0000 T 00 01 NONE NONE NONE 42C80000", "E0 1B00"},
		"a read-only count":   {"'ZAEHL' 2150 01 0000 0000 T 29 00000000 NONE", "E0 1B00"},
		"limits out of order": {"'MESS' 2230 01 0000 0000 T 00 01 42C80000 NONE NONE NONE", "E0 2600"},
		"too low a priority":  {"'TUER' 2120 41 0000 0000 T 2D FF 01", "D0 0902"},
		"a mask, as low":      {"'TUER' 2020 41 0300 0000 T", "D0 0902"},
		"locked":              {"'TUER' 2120 81 0000 0000 T 2D FF 01", "D0 0502"},
		"another object":      {"'$SCHALTPROG-0043' 1070 00 0000 0000 T", "E0 0900"},
	} {
		if got := r.ask(c[0]); fmt.Sprintf("%X %X", got[2:3], got[30:32]) != c[1] {
			t.Errorf("%s gets % X", name, got)
		}
	}
	r.send([]byte{0xF0, 0x24, 0})
	r.send([]byte("hello"))
	if got := r.exchange(fndtest.Frame("F024 0000F0 07000200 " + readMeld)); got[2] != 0xE0 || got[30] != 7 {
		t.Errorf("another iz gets % X", got)
	}
}

func TestBlocksAreForOneCentreAndClearedOnlyOnceRead(t *testing.T) {
	r := start(t, "")
	const read = "'$DP-TYP_3-0042' 1370 00 0000 0000 T 00 NONE NONE NONE NONE NONE NONE"
	values := func() (values []float64) {
		block, err := fnd.Codec{}.DecodeBlock(r.ask(read)[38:], false)
		for _, cell := range block.Cells {
			values = append(values, fnd.Codec{}.Float([4]byte(cell.Octets[19:])))
		}
		if err != nil {
			t.Fatal(err)
		}
		return values
	}
	first := values()
	r.Set("MESS", 22)
	err := r.write(fnd.PointsCard(fnd.Measurement), 0)
	if got := fmt.Sprint(first, err, values()); got != "[21.5] <nil> [22]" {
		t.Error(got)
	}
	if got := r.exchange(fndtest.Frame("F03D 0000F0 08000100 " + read)); got[2] != 0xE0 {
		t.Errorf("a second centre gets % X", got)
	}
}

func TestReadOnlyByDefault(t *testing.T) {
	r := start(t, "")
	before := r.Document()
	for _, command := range []string{"'SCHALT' 2120 01 0000 0000 T 2D FF 01", "'MESS' 2030 01 0300 0000 T"} {
		if got := r.ask(command); got[2] != 0xD0 || got[30] != 5 {
			t.Errorf("%s gets % X", command, got)
		}
	}
	err := r.write(fnd.ProgramCard, 0, fnd.Row(-1, 1, fnd.Codec{}.Encode(&fnd.Head{ID: "P", Base: 3})))
	if err == nil || r.Document() != before || r.Commands() != nil {
		t.Errorf("a program gets %v, after the commands %v", err, r.Commands())
	}
}

func TestQueriesCycleUntilStopped(t *testing.T) {
	r := start(t, patient)
	query := func(pattern string, minutes float64) {
		if err := r.write(fnd.QueryCard, 0, fnd.Row(-1, 1, fnd.Codec{}.Encode(&fnd.Query{Pattern: pattern, Cycle: minutes, Sync: fnd.Never}))); err != nil {
			t.Fatal(err)
		}
	}
	running := func() bool {
		r.invoke++
		return r.exchange(fndtest.Frame(fmt.Sprintf("F024 0000%02X 07090100 '$ISTWERTE-0042' 1170 00 0000 0000 T", r.invoke)))[39] != 0xFF
	}
	query("ME?*", 0.001)
	for _, want := range []string{"MELD", "MESS", "MELD", "MESS"} {
		got := r.message()
		if r.acknowledge(got); string(got[9:13]) != want || got[6] != 9 || got[29] != 0x08 {
			t.Errorf("% X came for %s", got, want)
		}
	}
	ran := running()
	if query(fnd.StopQueries, 0); !ran || running() {
		t.Errorf("the query ran: %t, and runs: %t", ran, running())
	}
}

func TestProgramsFromAnotherCentre(t *testing.T) {
	r := start(t, writable+"    options: {timeout: 50ms}\n")
	head := func(activation float64) {
		record := append(append([]byte("LICHT\x00\x00\x00\x00\x00"), make([]byte, 60)...), 3, 0)
		if err := r.write(fnd.ProgramCard, 0, fnd.Row(activation, 1, record)); err != nil {
			t.Fatal(err)
		}
	}
	step := func(at float64, text string) fnd.Cell {
		return fnd.Row(at, 1, append(fndtest.Frame(text), make([]byte, 61)...))
	}
	head(-1)
	if err := r.write(fnd.ProgramCard, 1, step(-0.25, "'SCHALT' 0D FF010000"), step(3.75, "'STELL' 0D 41AC0000"), step(6.5, "'MESS' 29 03020000")); err != nil {
		t.Fatal(err)
	}
	drivertest.Eventually(t, "a program that has no script", func() bool { return len(r.Document().Programs) == 1 })
	const want = "{week true [{[] [] 06:00  SCHALT  EIN 0  false} {[thu] [] 18:00  STELL  21.5 0  false} {[sun] [] 12:00  MESS mask 2 3  false}] }"
	if got := fmt.Sprint(r.Document().Programs[0].Body); got != want {
		t.Errorf("the program is %s", got)
	}
	for script, want := range map[string]string{"1 +": "octet 38", "1 =D(b:X.nominal)": "octet 38", "1 =A(TUER.nominal)": "priority 2"} {
		head(60000)
		if err := r.write(fnd.ProgramCard, 2, fnd.Row(1, 1, []byte(script))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gets %v", script, err)
		}
	}
	head(60000)
	if err := r.write(fnd.ProgramCard, 2, fnd.Row(1, 1, []byte("1 =H(1)"))); err != nil || fmt.Sprint(r.Document().Programs[0].Body) != want {
		t.Errorf("a program for 2064 gets %v, and leaves %v", err, r.Document().Programs)
	}
}

func TestWhatFNDCannotCarryIsNamed(t *testing.T) {
	t.Parallel()
	const points = `
devices:
  - {id: n, driver: fnd, connect: "udp://127.0.0.1:1", options: {object: "0042", parameters: true}}
  - {id: plain, driver: fnd, connect: "udp://127.0.0.1:1"}
points:
  - {address: L, kind: switch, device: n}
  - {address: OWN, kind: switch}
`
	steps := func(step string) string { return "programs: [{id: P, device: n, steps: [{value: 1, " + step + "}]}]" }
	for more, want := range map[string]string{
		"  - {address: SEVENTEEN-LETTERS, kind: signal, device: n}":                                       "points[2].address: FND cannot carry the address",
		"  - {address: TÜR, kind: signal}\ngateways: [{protocol: fnd, listen: \"udp://127.0.0.1:4701\"}]": "not plain ASCII",
		"  - {address: M, kind: measurement, device: n, store: {large: 1}}":                               "store.large: FND cannot carry",
		steps(`point: L, cron: "0 22 * * *"`):                                                             "steps[0].cron: FND cannot carry a cron step",
		steps(`point: L, at: "05:30", days: [workday]`):                                                   `the day "workday"`,
		steps(`point: L, at: "05:30", except: [mon]`):                                                     "exceptions",
		steps(`point: OWN, at: "05:30"`):                                                                  "no point of device n",
		`programs: [{id: ELEVEN_LONG, device: n, script: "1 =A(L.nominal)"}]`:                             "more than 10 characters",
		`programs: [{id: P, device: n, script: "1 =A(OWN.nominal)"}]`:                                     "no point of device n",
		`programs: [{id: P, device: plain, script: "1 =H(1)"}]`:                                           "cannot run programs",
	} {
		if _, err := site.Read([]byte(points+more), "a", drivers.All()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngets %v", more, err)
		}
	}
}
