package point_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/lzh-scada/lzh/internal/point"
)

func TestKindsCarryTheirFNDTypeNumbers(t *testing.T) {
	for i, name := range []string{"signal", "switch", "measurement", "setpoint", "counter"} {
		kind, err := point.ParseKind(name)
		if err != nil || int(kind) != i+1 || kind.String() != name {
			t.Errorf("ParseKind(%q) = %d, %v; want %d", name, kind, err, i+1)
		}
	}
	if _, err := point.ParseKind("analog"); err == nil {
		t.Error("an unknown kind was accepted")
	}
}

func TestEveryFlagHasABitOfItsOwn(t *testing.T) {
	want := map[string]point.Status{
		"f1": point.SensorFault, "f2": point.PlantFault, "ch": point.Changed, "rl": point.Local,
		"tl": point.Locked, "wg": point.Warning, "al": point.Alarm, "lv": point.High, "or": point.Overrange,
		"cc": point.Discontinuity, "un": point.Abnormal, "sv": point.Severe, "te": point.Triggered,
	}
	for name, bit := range want {
		if got, ok := point.ParseFlag(name); !ok || got != bit || !slices.Equal(bit.Flags(), []string{name}) {
			t.Errorf("%s: parsed as %v, printed as %v", name, got, bit.Flags())
		}
	}
}

func TestQuality(t *testing.T) {
	for _, c := range []struct {
		sample point.Sample
		want   point.Quality
	}{
		{point.Sample{Value: 1, Status: point.PlantFault | point.Alarm}, point.QualityGood},
		{point.Sample{Value: 1, Status: point.SensorFault}, point.QualityFault},
		{point.Sample{Value: 1, Status: point.SensorFault | point.Stale}, point.QualityStale},
		{point.Gap(5), point.QualityStale},
		{point.Sample{Value: point.NoValue()}, point.QualityUnknown},
	} {
		if got := c.sample.Quality(); got != c.want || c.sample.Good() != (c.want == point.QualityGood) {
			t.Errorf("%+v is %s, want %s", c.sample, got, c.want)
		}
	}
}

func TestStateAndUnitCodes(t *testing.T) {
	for code, want := range map[int][]string{
		2: {"STUFE 0", "STUFE I", "STUFE II"}, 10: {"EIN", "AUS"}, 44: {"NORMAL", "WARNUNG", "ALARM"}, 45: {"AUS", "EIN"},
		0: nil, 9: nil, 46: nil,
	} {
		if got, ok := point.StatesOf(code); !slices.Equal(got, want) || ok != (want != nil) {
			t.Errorf("StatesOf(%d) = %v, want %v", code, got, want)
		}
	}
	for code, want := range map[int]string{10: "m³", 41: "kWh", 85: "m³/h", 108: "°C", 150: "%"} {
		if got, _ := point.UnitOf(code); got != want {
			t.Errorf("UnitOf(%d) = %q, want %q", code, got, want)
		}
	}
}

func TestScaleGivesTheDecimalResult(t *testing.T) {
	tenths := point.NewScale([]float64{-50, 0.1, 0})
	for raw := range 65536 {
		want, _ := strconv.ParseFloat(fmt.Sprintf("%de-1", raw-500), 64)
		if got := tenths.Apply(float64(raw)); got != want {
			t.Fatalf("Apply(%d) = %v, want %v", raw, got, want)
		}
		if back := tenths.Invert(want); math.Abs(back-float64(raw)) > 1e-9 {
			t.Fatalf("Invert(%v) = %v, want %d", want, back, raw)
		}
	}
	square := point.NewScale([]float64{1, 0.5, 0.01})
	if got := square.Apply(30); got != 25 || square.Linear() {
		t.Errorf("1 + 0.5·30 + 0.01·30² = %v, want 25 and not linear", got)
	}
}
