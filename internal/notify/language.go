package notify

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/nicksnyder/go-i18n/v2/i18n"

	"github.com/lzh-scada/lzh/assets"
	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/record"
)

// language has the words of messages. The sentence about an alarm comes from the pages' translations, so
// that a message and the list say the same.
type language struct {
	code        string
	pages       func() *i18n.Localizer
	timeLayout  string
	decimalMark string

	kinds      map[Kind]string
	classes    map[record.Class]string
	priorities map[record.Priority]string

	site, point, priority, came, went, count, value, instruction string
	gone                                                         string
	more                                                         string // takes a number
	test                                                         string // takes a user and a channel
}

var english = &language{
	code: "en", pages: assets.English, timeLayout: "2 Jan 2006 15:04:05 MST", decimalMark: ".",
	kinds: map[Kind]string{
		KindWorse: "Worse", KindAgain: "Again", KindEscalation: "Not acknowledged", KindClear: "All clear",
		KindDigest: "Digest", KindTest: "Test message from lzh",
	},
	classes: map[record.Class]string{
		record.ClassDanger: "DANGER", record.ClassIntrusion: "INTRUSION", record.ClassFault: "Fault", record.ClassMaintenance: "Maintenance",
	},
	priorities: map[record.Priority]string{
		record.PriorityUrgent: "urgent", record.PriorityHigh: "high", record.PriorityNormal: "normal", record.PriorityLow: "low",
	},
	site: "Site", point: "Point", priority: "Priority", came: "Raised", went: "Cleared", count: "Times raised", value: "Value",
	instruction: "Instruction", gone: "cleared", more: "and %d more",
	test: "%s has tested the channel %s. There is nothing to do.",
}

var german = &language{
	code: "de", pages: assets.German, timeLayout: "02.01.2006 15:04:05 MST", decimalMark: ",",
	kinds: map[Kind]string{
		KindWorse: "Verschärft", KindAgain: "Erneut", KindEscalation: "Nicht quittiert", KindClear: "Entwarnung",
		KindDigest: "Sammelnachricht", KindTest: "Testnachricht von lzh",
	},
	classes: map[record.Class]string{
		record.ClassDanger: "GEFAHR", record.ClassIntrusion: "EINBRUCH", record.ClassFault: "Störung", record.ClassMaintenance: "Wartung",
	},
	priorities: map[record.Priority]string{
		record.PriorityUrgent: "dringend", record.PriorityHigh: "hoch", record.PriorityNormal: "normal", record.PriorityLow: "niedrig",
	},
	site: "Liegenschaft", point: "Datenpunkt", priority: "Priorität", came: "Gekommen", went: "Gegangen", count: "Anzahl", value: "Wert",
	instruction: "Anweisung", gone: "gegangen", more: "und %d weitere",
	test: "%s hat den Kanal %s getestet. Es ist nichts zu tun.",
}

func languageOf(r *Receiver) *language {
	if r.Language == english.code {
		return english
	}
	return german
}

// headline says in one line why a message is sent, from where and about what.
func (l *language) headline(it item) string {
	label := l.classes[it.Class]
	switch {
	case it.Kind == KindClear:
		label = l.kinds[KindClear]
	case l.kinds[it.Kind] != "":
		label = l.kinds[it.Kind] + ": " + label
	}
	if it.ClearedAt != nil && it.Kind != KindClear {
		label += ", " + l.gone
	}
	return oneLine("[" + label + "] " + it.SiteName + ": " + it.Text)
}

// sentence says what an alarm is about.
func (l *language) sentence(a *alarm.Alarm) string {
	f := a.Facts
	bound, _ := l.pages().Localize(&i18n.LocalizeConfig{MessageID: "bound." + string(a.Severity)})
	what, err := l.pages().Localize(&i18n.LocalizeConfig{
		MessageID:    "condition." + string(a.Condition),
		TemplateData: struct{ Value, Limit, Bound string }{cmp.Or(l.amount(f.Value, f.Unit), "?"), cmp.Or(l.amount(f.Limit, f.Unit), "?"), bound},
	})
	if err != nil {
		return a.Text() // better in English than not at all
	}
	if a.Condition == record.ConditionPlantFault {
		what = cmp.Or(f.State, what)
	}
	if f.Detail != "" {
		what += " (" + f.Detail + ")"
	}
	if f.Subject == "" {
		return what
	}
	return f.Subject + ": " + what
}

// amount writes a value with its unit, and "" for none.
func (l *language) amount(value *float64, unit string) string {
	if value == nil {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(*value, 'g', 15, 64), 64) // drops the noise of binary arithmetic
	return strings.TrimSpace(strings.Replace(strconv.FormatFloat(rounded, 'f', -1, 64), ".", l.decimalMark, 1) + " " + unit)
}

func (l *language) moment(t time.Time) string { return t.Format(l.timeLayout) }
