package point

import "slices"

// stages are the texts of the state codes 1 to 8: code n has the first n+1 of them.
var stages = []string{
	"STUFE 0", "STUFE I", "STUFE II", "STUFE III", "STUFE IV", "STUFE V", "STUFE VI", "STUFE VII", "STUFE VIII",
}

// stateCodes holds FND's attribute combinations (atb_id), each in the order of its indices.
var stateCodes = map[int][]string{
	10: {"EIN", "AUS"},
	11: {"OFFEN", "GESCHLOSSEN"},
	12: {"AUF", "AB"},
	13: {"AUF", "ZU"},
	14: {"START", "STOP"},
	15: {"SETZEN", "RÜCKSETZEN"},
	16: {"VOR", "ZURÜCK"},
	17: {"AUSGANGSSTELLUNG", "ENDSTELLUNG"},
	18: {"TAGBETRIEB", "NACHTBETRIEB"},
	19: {"SCHNELL", "LANGSAM"},
	20: {"HEIZEN", "KÜHLEN"},
	21: {"SOMMER", "WINTER"},
	22: {"RECHTS", "LINKS"},
	23: {"AUTOMATIK", "HAND"},
	24: {"AKTIV", "PASSIV"},
	25: {"NORMAL", "ANORMAL"},
	26: {"NORMAL", "WARTUNG"},
	27: {"NORMAL", "STÖRUNG"},
	28: {"NORMAL", "ALARM"},
	29: {"NORMAL", "GEFAHR"},
	30: {"BETRIEB", "INITIALISIERUNG"},
	31: {"BETRIEB", "OPTIMIERUNG"},
	32: {"UNTEN", "MITTE", "OBEN"},
	33: {"AUF", "MITTE", "ZURÜCK"},
	34: {"VOR", "MITTE", "ZURÜCK"},
	35: {"AUSGANGSSTELLUNG", "MITTELSTELLUNG", "ENDSTELLUNG"},
	36: {"SCHNELL", "MITTEL", "LANGSAM"},
	37: {"SCHNELL", "LANGSAM", "AUS"},
	38: {"HEIZEN", "NEUTRAL", "KÜHLEN"},
	39: {"RECHTS", "MITTE", "LINKS"},
	40: {"RECHTS", "AUSGANGSSTELLUNG", "LINKS"},
	41: {"RECHTS", "RUHESTELLUNG", "LINKS"},
	42: {"RECHTS", "AUS", "LINKS"},
	43: {"AUTOMATIK", "HAND", "AUS"},
	44: {"NORMAL", "WARNUNG", "ALARM"},
	45: {"AUS", "EIN"},
}

// StatesOf returns the state texts of an FND state code, in the order of their indices.
func StatesOf(code int) ([]string, bool) {
	if code >= 1 && code < len(stages) {
		return slices.Clone(stages[:code+1]), true
	}
	states, ok := stateCodes[code]
	return slices.Clone(states), ok
}

// CodeOfStates returns the FND code of a list of states, or 0 if there is none.
func CodeOfStates(texts []string) int {
	const last = 45
	for code := 1; code <= last; code++ {
		if known, ok := StatesOf(code); ok && slices.Equal(known, texts) {
			return code
		}
	}
	return 0
}
