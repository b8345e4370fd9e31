package pointlist

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// vocabulary gives the meaning of words in any of their spellings.
type vocabulary map[string]string

// newVocabulary takes each meaning with its other words, between commas.
func newVocabulary(words map[string]string) vocabulary {
	v := vocabulary{}
	for meaning, others := range words {
		for word := range strings.SplitSeq(meaning+","+others, ",") {
			v[plain(word)] = meaning
		}
	}
	delete(v, "")
	return v
}

var umlauts = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "ß", "ss")

// plain leaves of a word only its letters and digits, in lower case and with umlauts written out.
func plain(word string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, umlauts.Replace(tabular.Fold(word)))
}

// headings has each key's own name, and what people call it.
var headings = func() vocabulary {
	names := map[string]string{
		"address":             "point,point address,point id,data point,tag,Adresse,Datenpunkt,Datenpunktadresse,DP-Adresse,Benutzeradresse,AKS,BAS,Kennzeichen",
		"kind":                "type,point type,Art,Typ,Datenpunktart,Datenpunkttyp,DP-Art,DP-Typ",
		"text":                "name,description,label,Bezeichnung,Beschreibung,Klartext,Datenpunkttext",
		"unit":                "units,Einheit,Dimension",
		"states":              "state texts,Zustände,Zustandstexte,Statustexte",
		"plant":               "Anlage",
		"device":              "controller,Gerät,Regler",
		"source":              "register,Quelle",
		"target":              "Ziel",
		"scale":               "factor,scaling,Faktor,Skalierung",
		"range":               "Bereich,Stellbereich,Wertebereich",
		"rollover":            "Überlauf",
		"local":               "Vor Ort,Handbetrieb",
		"lock":                "Sperre,Verriegelung",
		"query":               "poll,Abfrage,Abfrageintervall",
		"limits.alarm_low":    "alarm low,low alarm,Alarm unten,Alarmgrenze unten,untere Alarmgrenze",
		"limits.warning_low":  "warning low,low warning,Warnung unten,Warngrenze unten,untere Warngrenze",
		"limits.warning_high": "warning high,high warning,Warnung oben,Warngrenze oben,obere Warngrenze",
		"limits.alarm_high":   "alarm high,high alarm,Alarm oben,Alarmgrenze oben,obere Alarmgrenze",
		"limits.hysteresis":   "hysteresis,Hysterese",
		"alarm.states":        "alarm state,Alarmzustand,Alarmzustände",
		"alarm.delay":         "Alarmverzögerung,Verzögerung",
		"alarm.class":         "Alarmklasse",
		"alarm.priority":      "priority,Priorität,Alarmpriorität",
		"alarm.instruction":   "instruction,Anweisung,Handlungsanweisung",
		"store.deadband":      "deadband,Totband",
		"store.cycle":         "Speicherzyklus",
		"calculate.formula":   "formula,Formel",
		"meter.medium":        "medium,Energieträger",
		"meter.parent":        "main meter,Hauptzähler",
	}
	for _, k := range keys {
		names[k.name] += ""
	}
	return newVocabulary(names)
}()

// remark is what a heading may have after its name, such as a unit or "optional".
var remark = regexp.MustCompile(`\s*\([^()]*\)\s*$|\s*\[[^\[\]]*\]\s*$`)

func keyOfHeading(heading string) string {
	if name := headings[plain(heading)]; name != "" {
		return name
	}
	return headings[plain(remark.ReplaceAllString(heading, ""))]
}

var kinds = newVocabulary(map[string]string{
	"signal":      "status,binary input,digital input,Meldung,Meldepunkt,Betriebsmeldung,Störmeldung,ME,DI,BI",
	"switch":      "command,binary output,digital output,Schalter,Schaltbefehl,Schaltpunkt,SB,DO,BO",
	"measurement": "analog input,Messwert,Messung,Messpunkt,MW,AI",
	"setpoint":    "analog output,Sollwert,Stellwert,Stellbefehl,Stellpunkt,SW,AO",
	"counter":     "meter,Zähler,Zählwert,Zählpunkt,Zählerstand,ZW",
})

func parseKind(text string) (json.RawMessage, error) {
	if kind := kinds[plain(text)]; kind != "" {
		return encode(kind), nil
	}
	return nil, fmt.Errorf("%s is no kind of point; use %s, or Meldung, Schaltbefehl, Messwert, Sollwert, Zähler",
		document.Quote(text), strings.Join(point.KindNames(), ", "))
}

var flags = newVocabulary(map[string]string{"true": "yes,ja,wahr,x,1", "false": "no,nein,falsch,0"})

func parseFlag(text string) (json.RawMessage, error) {
	if flag := flags[plain(text)]; flag != "" {
		return json.RawMessage(flag), nil
	}
	return nil, fmt.Errorf("%s is neither yes nor no", document.Quote(text))
}

// choices has the German for the words that some keys take.
var choices = map[string]vocabulary{
	"meter.medium": newVocabulary(map[string]string{
		"electricity": "Strom,Elektro", "heat": "Wärme,Fernwärme", "gas": "Erdgas", "water": "Wasser", "cooling": "Kälte", "oil": "Öl,Heizöl", "other": "Sonstiges",
	}),
	"alarm.priority": newVocabulary(map[string]string{"urgent": "dringend", "high": "hoch", "normal": "mittel", "low": "niedrig"}),
	"alarm.class":    newVocabulary(map[string]string{"danger": "Gefahr", "intrusion": "Einbruch", "fault": "Störung", "maintenance": "Wartung"}),
}

// translate returns the word that a site document has for a text, or else the text.
func (k *key) translate(text string) string {
	if words := choices[k.name]; words != nil && words[plain(text)] != "" {
		return words[plain(text)]
	}
	return text
}
