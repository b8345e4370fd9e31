package site_test

import (
	"strings"
	"testing"
)

func TestWrongEnergySettingsAreRefused(t *testing.T) {
	const head = "id: a\npoints: [{address: G, kind: counter, unit: m³, meter: {medium: gas}}, {address: F, kind: measurement, unit: °F}]\nenergy: "
	read(t, head+"{station: 03379, area: [{m2: 50}, {from: 2026-01-01, m2: 60}], factors: [{medium: gas, per: l, co2: 0}, {medium: heat, per: MWh, price: 120}]}")
	for settings, want := range map[string]string{
		"{station: München}":                               "energy.station",
		"{outdoor: X}":                                     "no point",
		"{outdoor: F}":                                     "in °C",
		"{weather_share: 85}":                              "energy.weather_share",
		"{normal_degree_days: 3.500}":                      "energy.normal_degree_days",
		"{area: [{m2: 4.200}]}":                            "thousands mark",
		"{area: [{from: 2026-01-01, m2: 50}, {m2: 60}]}":   "order the entries",
		"{factors: [{per: kWh, price: 1}]}":                "medium is missing",
		"{factors: [{medium: heat, price: 1}]}":            "unit is missing",
		"{factors: [{medium: heat, per: kWh}]}":            "neither",
		"{factors: [{medium: gas, per: kWh, co2: 0.2}]}":   "cannot be converted",
		"{factors: [{medium: heat, per: kWh, co2: 200}]}":  "not grams",
		"{factors: [{medium: heat, per: kWh, price: 12}]}": "not cents",
		"{factors: [{medium: heat, per: kWh, price: 1}, {medium: heat, per: MWh, co2: 200}]}": "order a medium's",
	} {
		if got := problems(t, head+settings); len(got) != 1 || !strings.Contains(got[0].Path+got[0].Message+got[0].Fix, want) {
			t.Errorf("%s: got %v, want %q", settings, got, want)
		}
	}
}
