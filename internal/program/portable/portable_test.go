package portable_test

import (
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/portable"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

func same(address string) (portable.Remote, error) { return portable.Remote{Address: address}, nil }

// travel returns a step's time on the line, and the step that arrives.
func travel(base program.Base, day, at string) (float64, string, error) {
	step := program.Step{At: at}
	if day != "" {
		step.Days = []calendar.Selector{calendar.Selector(day)}
	}
	p := &program.Compiled{Tasks: []program.Task{{Step: step, Ref: script.Ref{Address: "S", Field: field.Nominal}, Value: 21.3}}}
	p.ID, p.Base = "P", base
	packed, problems := portable.Pack(fnd.Codec{}, p, same)
	if problems != nil {
		return 0, "", fmt.Errorf("%v", problems)
	}
	got, err := portable.Unpack(fnd.Codec{}, packed, same)
	if err != nil {
		return 0, "", err
	}
	return packed.Steps[0].At, fmt.Sprintf("%s %v %s %s", got.Base, got.Steps[0].Days, got.Steps[0].At, got.Steps[0].Value), nil
}

func TestTimesOfTheSpecification(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		base    program.Base
		day, at string
		want    float64
	}{
		{program.Year, "01-01", "12:00", 0.5}, {program.Month, "2", "18:00", 1.75}, {program.Week, "thu", "18:00", 3.75},
		{program.Day, "", "18:30", 18.5}, {program.Hour, "", "*:50", 50},
		{program.Week, "", "06:00", -0.25}, {program.Day, "", "*:15", -0.25}, {program.Hour, "", "*:*:30", -0.5}, {program.Month, "", "00:00", -1e-7},
	} {
		if at, back, err := travel(c.base, c.day, c.at); at != c.want || back != fmt.Sprintf("%s [%s] %s 21.3", c.base, c.day, c.at) {
			t.Errorf("%v travels as %v, and becomes %s, %v", c, at, back, err)
		}
	}
}

func TestAnyTimeArrivesAsItWas(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		when := time.Date(2001, time.January, 1, 0, 0, rapid.IntRange(0, 365*86400-1).Draw(t, "second"), 0, time.UTC)
		for base, layouts := range map[program.Base][2]string{program.Year: {"01-02", "15:04"}, program.Month: {"2", "15:04:05"}, program.Day: {"", "15:04:05"}} {
			if when.Second() == 0 {
				layouts[1] = "15:04"
			}
			day, at := when.Format(layouts[0]), when.Format(layouts[1])
			if _, back, err := travel(base, day, at); back != fmt.Sprintf("%s [%s] %s 21.3", base, day, at) {
				t.Fatalf("%s %s becomes %s, %v", day, at, back, err)
			}
		}
	})
}

func FuzzUnpack(f *testing.F) {
	f.Add(uint8(3), 3.75, uint8(13), uint32(0x01FF))
	f.Fuzz(func(t *testing.T, base uint8, at float64, code uint8, value uint32) {
		step := portable.Step{At: at, Step: fnd.Step{Field: code, Value: [4]byte{byte(value), byte(value >> 8), byte(value >> 16), byte(value >> 24)}}}
		p, err := portable.Unpack(fnd.Codec{}, portable.Program{Head: fnd.Head{Base: base}, Steps: []portable.Step{step}},
			func(string) (portable.Remote, error) { return portable.Remote{States: []string{"AUS", "EIN"}}, nil })
		if err == nil && (p.Steps[0].At == "" || p.Steps[0].Value == "") {
			t.Errorf("%+v", p)
		}
	})
}
