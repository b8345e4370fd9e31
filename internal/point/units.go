package point

// unitCodes holds the symbols of FND's physical dimensions. 0 is a pure number and 255 a unit that is
// not stated.
var unitCodes = map[int]string{
	0: "",
	1: "mm", 2: "m", 3: "km",
	6: "m²",
	9: "l", 10: "m³",
	12: "s", 13: "min", 14: "h", 15: "d",
	20: "N", 21: "kN", 22: "MN",
	25: "Pa",
	28: "mg", 29: "g", 30: "kg", 31: "t",
	36: "J", 37: "kJ", 38: "MJ",
	40: "Wh", 41: "kWh", 42: "MWh",
	48: "W", 49: "kW", 50: "MW",
	51: "VA", 52: "kVA", 53: "MVA",
	56: "1/s", 57: "1/min", 58: "1/h",
	60: "″", 61: "′", 62: "°", 63: "gon", 64: "rad",
	68: "mm/s", 69: "m/s", 70: "mm/min", 71: "m/min", 72: "km/min", 73: "mm/h", 74: "m/h", 75: "km/h",
	80: "l/s", 81: "l/min", 82: "l/h", 83: "m³/s", 84: "m³/min", 85: "m³/h",
	90: "g/s", 91: "kg/s", 92: "t/s", 93: "g/min", 94: "kg/min", 95: "t/min", 96: "g/h", 97: "kg/h", 98: "t/h",
	100: "Nm", 101: "kNm", 102: "MNm",
	108: "°C", 109: "K",
	112: "J/K", 113: "kJ/K", 114: "MJ/K",
	115: "J/kg", 116: "kJ/kg", 117: "MJ/kg",
	120: "V", 121: "kV",
	124: "mA", 125: "A", 126: "kA",
	130: "mΩ", 131: "Ω", 132: "kΩ", 133: "MΩ",
	150: "%", 151: "%rH", 152: "g/kg",
	255: "",
}

// UnitOf returns the symbol of an FND unit code.
func UnitOf(code int) (string, bool) {
	symbol, ok := unitCodes[code]
	return symbol, ok
}

// CodeOfUnit returns the FND code of a unit's symbol, or 255 if there is none.
func CodeOfUnit(symbol string) int {
	const notStated = 255
	for code := range notStated {
		if known, ok := unitCodes[code]; ok && known == symbol {
			return code
		}
	}
	return notStated
}
