package knx

import "slices"

// subtype is what a type's second number adds to its coding.
type subtype struct {
	unit     string
	states   []string
	counts   bool    // it is a meter's register
	span     float64 // the value of code 255, in a type that spreads a range over one octet
	exponent int     // a code counts in units of ten to this power
	floor    float64 // the least value of a float, if floored
	floored  bool
}

// Unit returns the symbol of the unit that the type is decoded in, if lzh knows one.
func (t Type) Unit() string { return subtypes[t].unit }

// Counts reports whether the type is that of a meter's register.
func (t Type) Counts() bool { return subtypes[t].counts }

// States returns German texts for the codes from 0 on, or nil if the type is a number or its codes are not known.
func (t Type) States() []string {
	if states := subtypes[t].states; states != nil || t.Main != 1 {
		return slices.Clone(states)
	}
	return []string{"0", "1"}
}

func states(texts ...string) subtype { return subtype{states: texts} }

func from(floor float64, unit string) subtype {
	return subtype{unit: unit, floor: floor, floored: true}
}

func register(unit string) subtype { return subtype{unit: unit, counts: true} }

// subtypes has every type that changes the coding, and those of the others that buildings use.
var subtypes = map[Type]subtype{
	{1, 1}: states("AUS", "EIN"), {1, 2}: states("NEIN", "JA"), {1, 3}: states("GESPERRT", "FREI"),
	{1, 5}: states("NORMAL", "ALARM"), {1, 6}: states("NIEDRIG", "HOCH"), {1, 7}: states("WENIGER", "MEHR"),
	{1, 8}: states("AUF", "AB"), {1, 9}: states("AUF", "ZU"), {1, 10}: states("STOPP", "START"),
	{1, 11}: states("INAKTIV", "AKTIV"), {1, 18}: states("FREI", "BELEGT"), {1, 19}: states("ZU", "OFFEN"),
	{1, 24}: states("TAG", "NACHT"), {1, 100}: states("KÜHLEN", "HEIZEN"),

	{5, 1}: {unit: "%", span: 100}, {5, 3}: {unit: "°", span: 360}, {5, 4}: {unit: "%"}, {6, 1}: {unit: "%"},

	{7, 2}: {unit: "ms"}, {7, 3}: {unit: "ms", exponent: 1}, {7, 4}: {unit: "ms", exponent: 2}, {7, 5}: {unit: "s"},
	{7, 6}: {unit: "min"}, {7, 7}: {unit: "h"}, {7, 11}: {unit: "mm"}, {7, 12}: {unit: "mA"}, {7, 13}: {unit: "lx"},
	{7, 600}: {unit: "K"},

	{8, 2}: {unit: "ms"}, {8, 3}: {unit: "ms", exponent: 1}, {8, 4}: {unit: "ms", exponent: 2}, {8, 5}: {unit: "s"},
	{8, 6}: {unit: "min"}, {8, 7}: {unit: "h"}, {8, 10}: {unit: "%", exponent: -2}, {8, 11}: {unit: "°"}, {8, 12}: {unit: "m"},

	{9, 1}: from(-273, "°C"), {9, 2}: {unit: "K"}, {9, 3}: {unit: "K/h"}, {9, 4}: from(0, "lx"), {9, 5}: from(0, "m/s"),
	{9, 6}: from(0, "Pa"), {9, 7}: from(0, "%"), {9, 8}: from(0, "ppm"), {9, 9}: {unit: "m³/h"}, {9, 10}: {unit: "s"},
	{9, 11}: {unit: "ms"}, {9, 20}: {unit: "mV"}, {9, 21}: {unit: "mA"}, {9, 22}: {unit: "W/m²"}, {9, 23}: {unit: "K/%"},
	{9, 24}: {unit: "kW"}, {9, 25}: {unit: "l/h"}, {9, 26}: {unit: "l/m²"}, {9, 27}: from(-459.6, "°F"),
	{9, 28}: from(0, "km/h"), {9, 29}: from(0, "g/m³"), {9, 30}: from(0, "µg/m³"),

	{12, 1}: register(""), {12, 100}: {unit: "s"}, {12, 101}: {unit: "min"}, {12, 102}: {unit: "h"},
	{12, 1200}: register("l"), {12, 1201}: register("m³"),

	{13, 2}: {unit: "m³/h", exponent: -4}, {13, 10}: register("Wh"), {13, 11}: register("VAh"), {13, 12}: register("varh"),
	{13, 13}: register("kWh"), {13, 14}: register("kVAh"), {13, 15}: register("kvarh"), {13, 16}: register("MWh"),
	{13, 100}: {unit: "s"}, {13, 1200}: {unit: "l"}, {13, 1201}: {unit: "m³"},

	{14, 7}: {unit: "°"}, {14, 19}: {unit: "A"}, {14, 27}: {unit: "V"}, {14, 28}: {unit: "V"}, {14, 31}: {unit: "J"},
	{14, 33}: {unit: "Hz"}, {14, 36}: {unit: "W"}, {14, 37}: {unit: "J"}, {14, 39}: {unit: "m"}, {14, 51}: {unit: "kg"},
	{14, 52}: {unit: "kg/s"}, {14, 55}: {unit: "°"}, {14, 56}: {unit: "W"}, {14, 58}: {unit: "Pa"}, {14, 60}: {unit: "Ω"},
	{14, 65}: {unit: "m/s"}, {14, 68}: {unit: "°C"}, {14, 69}: {unit: "K"}, {14, 70}: {unit: "K"}, {14, 74}: {unit: "s"},
	{14, 76}: {unit: "m³"}, {14, 77}: {unit: "m³/s"}, {14, 80}: {unit: "VA"}, {14, 1200}: {unit: "m³/h"},

	{20, 2}:   states("GENUTZT", "UNGENUTZT", "GEBÄUDESCHUTZ"),
	{20, 3}:   states("BELEGT", "BEREITSCHAFT", "FREI"),
	{20, 102}: states("AUTO", "KOMFORT", "BEREITSCHAFT", "NACHT", "GEBÄUDESCHUTZ"),
	{20, 103}: states("AUTO", "LEGIONELLENSCHUTZ", "NORMAL", "REDUZIERT", "FROSTSCHUTZ"),
}
