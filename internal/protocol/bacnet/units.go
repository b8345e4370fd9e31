package bacnet

// NoUnits is the code of a plain number.
const NoUnits = 95

var unitSymbols = map[uint32]string{
	0: "m²", 1: "ft²", 2: "mA", 3: "A", 4: "Ω", 5: "V", 6: "kV", 7: "MV", 8: "VA", 9: "kVA", 10: "MVA", 11: "var", 12: "kvar",
	13: "Mvar", 14: "° (phase)", 15: "cos φ", 16: "J", 17: "kJ", 18: "Wh", 19: "kWh", 20: "BTU", 21: "therm", 22: "ton·h",
	23: "J/kg", 24: "BTU/lb", 25: "cycles/h", 26: "cycles/min", 27: "Hz", 28: "g/kg", 29: "%rH", 30: "mm", 31: "m", 32: "in",
	33: "ft", 34: "W/ft²", 35: "W/m²", 36: "lm", 37: "lx", 38: "fc", 39: "kg", 40: "lb", 41: "t", 42: "kg/s", 43: "kg/min",
	44: "kg/h", 45: "lb/min", 46: "lb/h", 47: "W", 48: "kW", 49: "MW", 50: "BTU/h", 51: "hp", 52: "TR", 53: "Pa", 54: "kPa",
	55: "bar", 56: "psi", 57: "cmH₂O", 58: "inH₂O", 59: "mmHg", 60: "cmHg", 61: "inHg", 62: "°C", 63: "K", 64: "°F", 65: "K·d",
	66: "°F·d", 67: "a", 68: "months", 69: "weeks", 70: "d", 71: "h", 72: "min", 73: "s", 74: "m/s", 75: "km/h", 76: "ft/s",
	77: "ft/min", 78: "mph", 79: "ft³", 80: "m³", 81: "gal (UK)", 82: "l", 83: "gal (US)", 84: "ft³/min", 85: "m³/s",
	86: "gal (UK)/min", 87: "l/s", 88: "l/min", 89: "gal (US)/min", 90: "°", 91: "°C/h", 92: "°C/min", 93: "°F/h", 94: "°F/min",
	NoUnits: "", 96: "ppm", 97: "ppb", 98: "%", 99: "%/s", 100: "1/min", 101: "1/s", 103: "rad", 104: "rpm", 116: "cm²", 118: "cm",
	120: "°F", 121: "K", 122: "kΩ", 123: "MΩ", 124: "mV", 125: "kJ/kg", 126: "MJ", 127: "J/K", 129: "kHz", 130: "MHz", 131: "1/h",
	132: "mW", 133: "hPa", 134: "mbar", 135: "m³/h", 136: "l/h", 137: "kWh/m²", 139: "MJ/m²", 145: "mΩ", 146: "MWh", 147: "kBTU",
	149: "kJ/kg", 153: "N", 154: "g/s", 156: "t/h", 159: "ms", 160: "Nm", 161: "mm/s", 165: "m³/min", 166: "m/s²", 181: "K/h",
	182: "K/min", 186: "kg/m³", 190: "µS", 193: "km", 194: "µm", 195: "g", 196: "mg", 197: "ml", 199: "dB", 203: "varh",
	204: "kvarh", 205: "Mvarh", 206: "mmH₂O", 207: "‰", 210: "g/kg", 215: "mg/l", 217: "g/m³", 218: "mg/m³", 219: "µg/m³",
	232: "dB(A)", 234: "pH", 239: "VAh", 240: "kVAh", 241: "MVAh", 242: "varh", 243: "kvarh", 244: "Mvarh", 249: "m³/d",
}

var unitCodes = func() map[string]uint32 {
	codes := map[string]uint32{"m3": 80, "m3/h": 135, "%rF": 29, "% r.F.": 29, "%RH": 29, "U/min": 104, "Lux": 37}
	for code, symbol := range unitSymbols {
		if other, twice := codes[symbol]; !twice || code < other {
			codes[symbol] = code
		}
	}
	return codes
}()

// UnitSymbol returns the symbol of an engineering unit, and false if it knows none.
func UnitSymbol(code uint32) (string, bool) {
	symbol, known := unitSymbols[code]
	return symbol, known
}

// UnitCode returns the engineering unit of a symbol, or NoUnits.
func UnitCode(symbol string) uint32 {
	if code, known := unitCodes[symbol]; known {
		return code
	}
	return NoUnits
}
