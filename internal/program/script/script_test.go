package script_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/script"
)

var berlin, _ = time.LoadLocation("Europe/Berlin")

func at(text string) point.Millis {
	t, _ := time.ParseInLocation("2006-01-02 15:04", text, berlin)
	return point.At(t)
}

// site is both scope and host. It has the measurement T, the setpoint SW and the program P.
type site struct {
	fields map[string]float64 // by "address.field"
	did    []string
}

func (*site) Point(site, address string) (script.Target, error) {
	for name, kind := range map[string]point.Kind{"T": point.Measurement, "SW": point.Setpoint, "ZGAAMMMTTOOOOIIR": point.Setpoint} {
		if script.Matches(address, name) && (site == "" || site == "HHHH") {
			return script.Target{Kind: kind}, nil
		}
	}
	return script.Target{}, fmt.Errorf("there is no point %q", address)
}

func (s *site) do(format string, args ...any) error {
	s.did = append(s.did, fmt.Sprintf(format, args...))
	return nil
}

func (*site) HasProgram(id string) bool      { return id == "P" }
func (*site) Zone() *time.Location           { return berlin }
func (*site) BeginWait()                     {}
func (s *site) Print(text string) error      { return s.do("%s", text) }
func (s *site) Start(id string) error        { return s.do("start %s", id) }
func (s *site) Stop(id string) (bool, error) { return id == "", s.do("stop %s", id) }
func (s *site) Call(id string) error         { return s.do("call %s", id) }

func (s *site) Hide(site, pattern string, hidden bool) error {
	return s.do("hide %s:%s %t", site, pattern, hidden)
}

func (s *site) Read(ref script.Ref) script.Value {
	number, ok := s.fields[ref.Address+"."+string(ref.Field)]
	if !ok {
		number = math.NaN()
	}
	return script.Value{Number: number, Text: "Vorlauf"}
}

func (s *site) Write(ref script.Ref, value float64, bits uint8) error {
	return s.do("%s:%s.%s=%g/%02x", ref.Site, ref.Address, ref.Field, value, bits)
}

func start(t *testing.T, source string, now point.Millis) (*site, *script.Machine) {
	t.Helper()
	s := &site{fields: map[string]float64{"T.actual": 20.5, "T.mask": 0x62, "T.info_event": 0x46, "ZGAAMMMTTOOOOIIR.actual": 7}}
	compiled, problems := script.Compile(source, s)
	if problems != nil {
		t.Fatalf("%s: %+v", source, problems)
	}
	return s, compiled.Start(now)
}

func TestWhatScriptsDo(t *testing.T) {
	const show = ` sp_printf("%g")`
	for source, want := range map[string]string{
		// The examples of the specification.
		`1 2 + =H(12) H(12)` + show:                                                         "3",
		`1 2 + =H(12) 1 H(12) +` + show:                                                     "4",
		`1 2 + =D(HHHH:ZGAAMMMTTOOOOIIR.nominal)`:                                           "HHHH:ZGAAMMMTTOOOOIIR.nominal=3/ff",
		`A(ZGAAMMMTTOOOOIIR.actual) D(HHHH:ZGAAMMMTTOOOOIIR.actual) +` + show:               "14",
		`?WHILE (S (WHILE) 5 <) 1 S(WHILE) + =H(12); H(12)` + show:                          "5",
		`"abcd" "" 1 -1 1.234 -1.234 1.234E12 0xff sp_printf("%s|%s|%d %i %g %.2f %e %#x")`: "abcd||1 -1 1.234 -1.23 1.234000e+12 0xff",

		`7 2 - 3 * 2 / 4 mod` + show:                                                             "3.5",
		`5 - abs 2 pow sqrt 100 log10 max 1 exp log min` + show:                                  "1",
		`1 asin sin 0 acos cos 1 atan tan 0 sinh 0 cosh 0 tanh sp_printf("%g %.0f %g %g %g %g")`: "1 0 1 0 1 0",
		`12 10 & 12 10 | 12 10 ^ 1 4 << 32 2 >> sp_printf("%d %d %d %d %d")`:                     "8 14 6 16 8",
		`1 2 < 2 2 <= 1 2 > 2 2 >= 1 2 == 1 2 != sp_printf("%d%d%d%d%d%d")`:                      "110101",
		`1 0 && 1 0 || 0 ! "x" ! 0.1 0.2 + 0.3 == sp_printf("%d%d%d%d%d")`:                       "01101",
		`"Heiz" "öl\t" strcat =H(0) H(0) H(0) strlen "a" "b" strcmp sp_printf("%s%3d%% %d\n")`:   "Heizöl\t  7% -1",
		`A(T.dp_text) sp_printf("%-8s!( no comment")`:                                            "Vorlauf !( no comment",
		"!(a (nested) remark); 1 !(one !( more);\n?if () 2 ?else 3;" + show:                      "2",
		`0 =H(1) ?if () 2 ?else ?IF ("") 3 ?ELSE 4;;` + show:                                     "4",
		`0 =H(1) ?while (S(WHILE) 2 <=) ?while (S(WHILE) 3 <=) H(1) 1 + =H(1);; H(1)` + show:     "6",

		`A(T.mask_msk) A(T.mask_apr) A(T.mask_val) A(T.ie_al) sp_printf("%d%d%d%d")`:                                                 "2211",
		`A(T.mask) mask_apr_2 == A(T.mask_apr) mask_apr_2 == A(T.info_event) ie_f1_0 == ie_lv_0 A(T.ie_lv) == sp_printf("%d%d%d%d")`: "1110",
		`mask_msk_3 mask_val_2 | =A(T.mask) 1 =A(T.mask_apr) 0x41 =A(T.mask)`:                                                        ":T.mask=131/c3, :T.mask=16/30, :T.mask=65/ff",

		`A(SW) UNDEF == A(T) UNDEF != A(SW) 5 > ! A(SW) 1 || A(SW) 0 && sp_printf("%d %d %d %d %d")`: "1 1 UNDEF 1 0",
		`UNDEF =A(T.alarm_high)`:                                                      ":T.alarm_high=NaN/ff",
		`A(SW) 2 + =A(T.alarm_high) S(FEHLER)` + show:                                 "T.alarm_high is left as it is: the value for it is UNDEF, 1",
		`-1 sqrt =H(1) 1 1 + =H(1) S(FEHLER) -1 sqrt S(FEHLER) sp_printf("%d %g %d")`: "0 UNDEF 2",

		`sp_start("P") sp_stop("P") sp_exit sp_start("P")`: "start P, stop P",
		`sp_stop() sp_start("P")`:                          "stop ",
		`sp_abl("A(Z*R)", D(HHHH:S?)) sp_ebl("T")`:         "hide :Z*R true, hide HHHH:S? true, hide :T false",
	} {
		s, m := start(t, source, 0)
		if status := m.Run(0, s); status.State != script.Ended || strings.Join(s.did, ", ") != want {
			t.Errorf("%s\n got %q, %+v\nwant %q", source, s.did, status, want)
		}
	}
}

func TestSystemVariables(t *testing.T) {
	for _, c := range []struct{ when, name, want string }{
		{"2027-01-12 06:00", "T_J", "12.25"}, {"2027-05-12 06:00", "T_M", "12.25"}, {"2027-05-12 12:15", "S_T", "12.25"},
		{"1993-03-15 12:00", "T_A", "34042.5"}, {"2027-01-18 12:00", "W_J", "2.5"}, {"2027-05-04 12:00", "W_M", "0.5"},
		{"2027-01-06 18:00", "T_W", "2.75"}, {"2027-01-06 18:00", "S_W", "66"}, {"2027-01-06 02:10", "M_T", "130"}, {"2027-01-06 02:10", "M_S", "10"},
		{"2028-02-29 00:00", "AT_M", "29"}, {"2027-01-31 00:00", "AT_M", "31"}, {"2028-02-29 00:00", "AT_J", "366"}, {"2027-12-31 00:00", "AT_J", "365"},
		{"2027-01-06 00:00", "UTC", "1"}, {"2027-07-06 00:00", "utc", "2"},
	} {
		s, m := start(t, `S(`+c.name+`) sp_printf("%g")`, at(c.when))
		if m.Run(at(c.when), s); s.did[0] != c.want {
			t.Errorf("S(%s) at %s is %s, want %s", c.name, c.when, s.did[0], c.want)
		}
	}
}

// Each run comes 3 ms after the time asked for, as with a real timer.
func TestAWaitForTimeWakesOnlyWhenItMust(t *testing.T) {
	for condition, want := range map[string]struct {
		ends string
		runs int
	}{
		`S(WZ_M) 90 >`:                 {"2027-03-27 13:30", 1},
		`S(WZ_S) 60 / 5 - 0 >=`:        {"2027-03-27 12:05", 1},
		`S(S_T) 18.1 ==`:               {"2027-03-27 18:06", 1},
		`S(M_T) 50 mod 10 <`:           {"2027-03-27 12:30", 1},
		`S(S_T) 8 <`:                   {"2027-03-28 00:00", 1},
		`S(S_T) 2.5 >= S(S_T) 8 < &&`:  {"2027-03-28 03:00", 2}, // the end of the skipped hour
		`S(T_W) 6.5 >= S(UTC) 2 == &&`: {"2027-03-28 12:00", 3},
		`S(WZ_M) sqrt 1 >=`:            {"2027-03-27 12:01", 60},
	} {
		now := at("2027-03-27 12:00")
		s, m := start(t, "sp_ewarte("+condition+`) S(T_A) sp_printf("%.8f")`, now)
		runs := 0
		for status := m.Run(now, s); status.State == script.Waiting && runs < 100; runs++ {
			now = status.Wake
			status = m.Run(now+3, s)
		}
		if now != at(want.ends) || runs != want.runs {
			t.Errorf("%s ends at %s after %d runs, want %+v", condition, now.Time().In(berlin), runs, want)
		}
	}
}

func TestALoopWaitsForEachDaysTimeOnce(t *testing.T) {
	now := at("2027-01-04 07:00")
	s, m := start(t, `?while (1) sp_ewarte(S(S_T) 8 ==) S(T_M) sp_printf("%d");`, now)
	for now < at("2027-01-06 12:00") {
		now = m.Run(now, s).Wake
	}
	if !slices.Equal(s.did, []string{"4", "5", "6"}) {
		t.Errorf("it printed %q", s.did)
	}
}

func TestAWaitNamesWhatEndedIt(t *testing.T) {
	s, m := start(t, "?while (1)\n sp_ewarte(A(T) 85 > D(HHHH:SW) 1 == || S(WZ_M) 5 >= ||)\n"+
		`sp_etyp sp_evar sp_printf("%s %s") sp_call("P");`, 0)
	if status := m.Run(0, s); status != (script.Status{State: script.Waiting, Line: 2, Wake: 300_000}) {
		t.Fatalf("at first: %+v", status)
	}
	for name, value := range map[string]float64{"T.actual": 86, "SW.actual": 1} {
		old := s.fields[name]
		s.fields[name] = value
		if status := m.Run(1000, s); status.State != script.Calling || status.Line != 3 {
			t.Fatalf("with %s changed: %+v", name, status)
		}
		s.fields[name] = old
		m.Run(1000, s)
	}
	m.Run(301_000, s)
	slices.Sort(s.did)
	if want := []string{"A T", "D HHHH:SW", "S WZ_M", "call P", "call P", "call P"}; !slices.Equal(s.did, want) {
		t.Errorf("it did %q", s.did)
	}
}

func TestAScriptThatGoesWrongFailsAtItsLine(t *testing.T) {
	for source, want := range map[string]string{
		"1 =H(1)\n?while (1) ;":                           "2 endless loop",
		"\n\n?while (1) 1;":                               "3 the stack has grown",
		"\"x\" =H(1)\n?while (1) H(1) H(1) strcat =H(1);": "2 a text has grown",
		"1\n0 /":                          "2 division by zero",
		"1 0 mod":                         "1 division by zero",
		"1 2 ?while (1) =H(1);":           "1 stack underflow",
		`"a" 1 +`:                         "1 + takes numbers",
		`1 sp_printf("%s")`:               "1 sp_printf",
		`4 =A(T.mask_msk)`:                "1 4 does not fit",
		`ie_f1_1 =A(T.mask)`:              "1 the constant is not one",
		"?while (1) sp_ewarte(A(T) 0 >);": "1 endless loop",
	} {
		s, m := start(t, source, 0)
		if status := m.Run(0, s); status.State != script.Failed || !strings.HasPrefix(fmt.Sprint(status.Line, " ", status.Error), want) {
			t.Errorf("%q: %+v, want %q", source, status, want)
		}
	}
}

func TestMistakesAreFoundWithLineAndColumn(t *testing.T) {
	for source, want := range map[string]string{
		"1 =H(1)\n  A(X)":              `2:3 there is no point "X"`,
		"A(T.alarm_hihg)":              `1:1 there is no field "alarm_hihg"; did you mean "alarm_high"?`,
		"A(T.nominal)":                 "1:1 a measurement has no field nominal",
		"1 =A(SW)":                     "1:3 the field actual of SW cannot be written; to command the point, write to SW.nominal",
		"1 =A(T.ie_al)":                "1:3 the field ie_al",
		"1 =S(S_T)":                    "1:3 a system variable can only be read",
		"D(0815:T)":                    "1:1 there is no point",
		"\"ä\" +":                      "1:5 stack underflow",
		"?if (1) 5; =H(1)":             "1:12 stack underflow",
		`1 sp_printf("%d %d")`:         "1:3 stack underflow",
		"?if (1)\n1 =H(1)":             "2:8 expected ; for the ?if in line 1",
		"1 =H(1);":                     `1:8 ";" closes nothing`,
		"21,5 =A(SW.nominal)":          "1:3 a comma",
		"H(3)":                         "1:1 H(3) is never given a value",
		"H(100)":                       `1:1 "100" is no helper`,
		"S(WHILE)":                     "1:1 S(WHILE) stands outside",
		"sp_ewarte(1)":                 "1:1 nothing in the condition",
		"sp_ewarte(A(T) 1 =H(1))":      "1:18 the condition of sp_ewarte can only read",
		`sp_call("Q")`:                 `1:9 there is no program "Q"`,
		"sp_ewatre":                    `1:1 "sp_ewatre" is no word of the language; did you mean "sp_ewarte"?`,
		"!(open\n":                     "1:1 the comment does not end",
		strings.Repeat("?if (1) ", 40): "1:257 this is nested deeper",
	} {
		_, problems := script.Compile(source, &site{})
		if problems == nil {
			t.Errorf("%q was accepted", source)
		} else if p := problems[0]; !strings.HasPrefix(fmt.Sprintf("%d:%d %s; %s", p.Line, p.Column, p.Message, p.Fix), want) {
			t.Errorf("%q: %+v, want %s", source, p, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	f.Add(`!(x); ?while (S(WHILE) 3 <) sp_ewarte(A(T) 85 > S(WZ_M) 2 mod 1 > ||) ?if (sp_etyp "S" ==) 0x1 =A(T.mask_msk) ?else sp_call("P");;`)
	f.Add(`"a" 1.5e3 - sp_printf("%5.2s %+d") sp_abl("A(T*)") UNDEF =D(HHHH:T.alarm_high)`)
	f.Fuzz(func(t *testing.T, source string) {
		s := &site{}
		compiled, problems := script.Compile(source, s)
		if (compiled == nil) == (problems == nil) {
			t.Fatalf("script %v with the problems %v", compiled, problems)
		}
		if compiled == nil {
			return
		}
		now := at("2027-03-27 12:00")
		for m, runs := compiled.Start(now), 0; runs < 5 && now != script.Never; runs++ {
			status := m.Run(now, s)
			if status.Wake <= now || status.State == "" {
				t.Fatalf("run at %d: %+v", now, status)
			}
			now = status.Wake
		}
	})
}
