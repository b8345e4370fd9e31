package propose

import (
	"regexp"
	"slices"
	"strings"
)

// vocabulary has the words for each notion, in German and English and as point lists shorten them. A word
// that begins with * may be any part of a compound. Two neighbouring words also count as one.
var vocabulary = map[string]string{
	// Plants.
	"boiler":   "*kessel boiler kes blr bo waermeerzeuger",
	"circuit":  "*heizkreis *heizgruppe heatingcircuit heatingzone heatingloop hk hkr hc hcr",
	"hotwater": "*warmwasser *brauchwasser *trinkwassererw hotwater dhw ww wwb bww tww twe",
	"ahu":      "*lueftung *klimaanlage airhandler airhandling ventilation ahu rlt rtu mau",
	"room":     "*raum *zimmer room zone rau rm ru buero office classroom",

	// Parts.
	"burner":      "*brenner burner bre flame flamme",
	"pump":        "*pumpe pump pum pu pmp kpu",
	"charging":    "*ladepumpe *ladung *ladekreis charging charge crg",
	"circulation": "*zirk circulation recirculation recirc circ cir zir",
	"tank":        "*speicher tank cylinder storage tnk",
	"buffer":      "*puffer buffer",
	"mixer":       "*mischer *mischventil mixer mixing",
	"valve":       "*ventil *mischer mixer valve vlv ven",
	"fan":         "*ventilator *luefter fan fans sf rf ef",
	"damper":      "*klappe damper dmpr dmp kla",
	"fire":        "*brand fire smoke rauch bsk",
	"filter":      "*filter fil",
	"recovery":    "*rueckgewinn wrg recovery wheel erc hrc",
	"heater":      "*erhitzer *heizregister heating heater preheat reheat htg prht erh hcl hotwater hw",
	"cooler":      "*kuehl cooling cooler chilled clg chw kue ccl",
	"humidifier":  "*befeucht humidifier bef",
	"light":       "*licht *beleucht *leuchte light lights lighting",
	"window":      "*fenster window",
	"presence":    "*praesenz *anwesen *belegung presence occupancy occupied occ",
	"frost":       "*frost freeze freezestat",

	// Places.
	"flow":     "*vorlauf vl tv flow supply fl swt hwst",
	"return":   "*ruecklauf rl tr return rt rwt hwrt",
	"water":    "*vorlauf *ruecklauf *wasser water vl rl",
	"supply":   "*zuluft zul supply discharge sa sat dat sf su",
	"extract":  "*abluft abl extract return ra rat rf ex",
	"exhaust":  "*fortluft fol exhaust ea ef eh",
	"outdoor":  "*aussen outdoor outside oa oat aul",
	"mixed":    "*mischluft mixed mat",
	"fluegas":  "*abgas flue stack",
	"top":      "oben obere oberer top upper",
	"bottom":   "unten untere unterer bottom lower btm",
	"night":    "*nacht *absenk night setback eco economy unoccupied reduced",
	"notplain": "*grenz *auslegung *spreizung *differenztemp *gedaempft *mittelwert limit design dsgn ds delta max min maximum minimum maximal minimal hi lo lm prt pcf offset average trend trnd lgl *legionell legionella raw",

	// Quantities and functions.
	"temperature": "*temp t sat dat rat mat oat tv tr ti",
	"pressure":    "*druck pressure press dp static",
	"humidity":    "*feuchte humidity rh",
	"co2":         "co *luftqualit *luftguete",
	"speed":       "*drehzahl speed spd vfd",
	"position":    "*stellung *stellsignal *stellwert *modulation position pos output st",
	"hours":       "*stunden *laufzeit hours runtime",
	"curve":       "*heizkurve *kennlinie *steilheit curve slope",
	"setpoint":    "*soll setpoint stpt sp spt",
	"mode":        "*betriebsart *betriebswahl mode opmod",
	"fault":       "*stoer *alarm *verschmutzt *fehler fault failure fail flt alm trip dirty lockout",
	"manual":      "*hand *reparatur *wartung *oertlich manual local hoa maintenance",
	"command":     "*befehl *freigabe *anforderung command cmd enable ena",
}

// notions is a set of the vocabulary's keys.
type notions map[string]bool

type fragment struct{ text, notion string }

var wholeWords, fragments = func() (whole map[string][]string, parts []fragment) {
	whole = map[string][]string{}
	for notion, words := range vocabulary {
		for word := range strings.FieldsSeq(words) {
			if part, ok := strings.CutPrefix(word, "*"); ok {
				parts = append(parts, fragment{part, notion})
			} else {
				whole[word] = append(whole[word], notion)
			}
		}
	}
	return whole, parts
}()

// word is a run of letters or of digits.
type word struct {
	folded     string
	start, end int
}

func (w word) number() bool { return w.folded[0] >= '0' && w.folded[0] <= '9' }

var (
	runs    = regexp.MustCompile(`\d+|\p{Lu}\p{Ll}+|\p{Lu}+\p{Ll}*|\p{Ll}+`)
	acronym = regexp.MustCompile(`^(\p{Lu}+)\p{Lu}\p{Ll}+$`)
	folding = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "ß", "ss")
)

// wordsOf splits a text or an address at signs, at digits, and where a capital begins a word.
func wordsOf(text string) (words []word) {
	add := func(start, end int) {
		words = append(words, word{folding.Replace(strings.ToLower(text[start:end])), start, end})
	}
	for _, at := range runs.FindAllStringIndex(text, -1) {
		if lead := acronym.FindStringSubmatch(text[at[0]:at[1]]); lead != nil {
			add(at[0], at[0]+len(lead[1]))
			at[0] += len(lead[1])
		}
		add(at[0], at[1])
	}
	return words
}

// meaning returns the notions of the word at an index, and how many words they span.
func meaning(words []word, i int) (found []string, span int) {
	found, span = slices.Clone(wholeWords[words[i].folded]), 1
	if i+1 < len(words) && len(words[i].folded) > 1 && len(words[i+1].folded) > 2 {
		if pair := wholeWords[words[i].folded+words[i+1].folded]; pair != nil {
			found, span = slices.Clone(pair), 2
		}
	}
	for _, f := range fragments {
		// A Ventilator is no Ventil.
		if strings.Contains(words[i].folded, f.text) && (f.text != "ventil" || !strings.Contains(words[i].folded, "ventilat")) {
			found = append(found, f.notion)
		}
	}
	return found, span
}

func (n notions) learn(words []word) {
	for i := range words {
		found, _ := meaning(words, i)
		for _, notion := range found {
			n[notion] = true
		}
	}
}

// meet reports whether the notions satisfy a condition: terms that must all hold, each a notion,
// alternatives such as a|b, or a !notion that must be absent.
func (n notions) meet(condition string) bool {
	for term := range strings.FieldsSeq(condition) {
		term, negated := strings.CutPrefix(term, "!")
		if slices.ContainsFunc(strings.Split(term, "|"), func(notion string) bool { return n[notion] }) == negated {
			return false
		}
	}
	return true
}
