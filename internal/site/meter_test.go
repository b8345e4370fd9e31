package site_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/site"
)

func readCounter(keys string) (*site.Document, error) {
	return site.Read([]byte(`
points:
  - {address: X, kind: counter, `+keys+`}
  - {address: A, kind: counter, unit: kWh, meter: {medium: heat}}
  - {address: B, kind: counter, unit: MWh}
  - {address: T, kind: measurement}
  - {address: V, kind: counter, unit: kWh, meter: {medium: heat, virtual: {add: [A]}}}
`), "a", nil)
}

func TestRolloverByNameOrNumber(t *testing.T) {
	for keys, want := range map[string]float64{
		"rollover: 838860.8": 838860.8, "rollover: 16bit": 65536, "rollover: 24bit": 16777216, "rollover: 31 Bit Integer": 2147483648,
		"rollover: 32bit": 4294967296, "rollover: bcd2": 100, "rollover: 9 Dekaden BCD": 1e9, "rollover: 16bit, scale: [0, 0.1]": 6553.6,
		"rollover: 500, scale: [0, 0.1]": 500,
	} {
		doc, err := readCounter(keys)
		if err == nil { // as it is stored and read again
			stored, _ := json.Marshal(doc)
			doc, err = site.Read(stored, "a", nil)
		}
		if err != nil || doc.Points[0].Modulus() != want {
			t.Errorf("%s: %v; want the modulus %v", keys, err, want)
		}
	}
}

func TestWrongMeterSettingsAreRefused(t *testing.T) {
	for keys, want := range map[string]string{
		"rollover: bcd10":                "16bit, 24bit",
		"rollover: -1":                   "cannot be negative",
		"rollover: 16bit, scale: [5, 1]": "plain factor",
		"meter: {medium: strom}":         "meter.medium",

		"meter: {differences: 15m}, rollover: 100":        "do not roll over",
		"meter: {differences: 15m}, store: {deadband: 1}": "every difference",

		"meter: {factors: [{pulse: 0}]}":                                       "out of range",
		"meter: {factors: [{from: 2025-01-01}]}":                               "no factor",
		"meter: {factors: [{from: soon, pulse: 1}]}":                           "factors[0].from",
		"meter: {factors: [{from: 2025-01-01, pulse: 1}, {pulse: 2}]}":         "does not begin after",
		"unit: m³, meter: {factors: [{calorific_value: 11}]}":                  "same entry",
		"unit: m³, meter: {factors: [{calorific_value: 11200, z: 1}]}":         "out of range",
		"unit: kWh, meter: {factors: [{calorific_value: 11, z: 1}]}":           "converts m³",
		"unit: m3, meter: {unit: MWh, factors: [{calorific_value: 11, z: 1}]}": "gives kWh",
		"unit: Wh, meter: {unit: kWh}":                                         "needs a factor",

		"unit: kWh, meter: {parent: X}":               "cycle: X → X",
		"unit: kWh, meter: {parent: B}":               "same unit",
		"unit: kWh, meter: {parent: A, medium: gas}":  "same medium",
		"unit: kWh, meter: {parent: V, medium: heat}": "is virtual",
		"unit: kWh, meter: {parent: T}":               "no counter",

		"unit: kWh, meter: {virtual: {add: [V, X]}}":             "cycle: X → X",
		"unit: kWh, meter: {virtual: {add: [A, B]}}":             "same unit",
		"unit: mWh, meter: {virtual: {add: [B]}}":                "same unit",
		"unit: kWh, meter: {virtual: {add: [A], subtract: [A]}}": "twice",
		"unit: kWh, meter: {virtual: {add: [Z]}}":                "no point",
		"unit: kWh, meter: {virtual: {subtract: [A]}}":           "at least one",
		"unit: kWh, meter: {virtual: {add: [A], share: 30}}":     "no share",
		"unit: kWh, rollover: 10, meter: {virtual: {add: [A]}}":  "no register",
	} {
		if _, err := readCounter(keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

func FuzzMeterSettings(f *testing.F) {
	f.Add("rollover: 6 Dekaden BCD, unit: m³, meter: {factors: [{from: 2025-01-01, calorific_value: 11, z: 1}]}")
	f.Add("unit: kWh, meter: {medium: heat, parent: A, virtual: {add: [V], share: 0.5}}")
	f.Fuzz(func(t *testing.T, keys string) {
		doc, err := readCounter(keys)
		if err != nil {
			return
		}
		factors := doc.Points[0].ConsumptionFactors(doc.Zone())
		for i, factor := range factors {
			if factor.Value <= 0 || i > 0 && factor.From < factors[i-1].From {
				t.Errorf("the factors are %v", factors)
			}
		}
	})
}
