package notify

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/lzh-scada/lzh/internal/record"
)

const (
	maxSubject     = 200 // characters
	maxDigestLines = 50  // alarms in a digest's text
	maxDigestItems = 500 // alarms in its data
)

// Kind is the reason for a message.
type Kind string

// The kinds of message.
const (
	KindAlarm      Kind = "alarm"
	KindWorse      Kind = "worse"
	KindAgain      Kind = "again"
	KindEscalation Kind = "escalation"
	KindClear      Kind = "clear"
	KindDigest     Kind = "digest"
	KindTest       Kind = "test"
)

// message is what goes into the outbox.
type message struct {
	to      Receiver
	topic   string  // a receiver gets those of one topic in order
	vital   bool    // it goes first
	awaits  []int64 // the alarms whose acknowledgement makes it needless; nil: nothing does
	content content
}

// content is what a message says. A webhook gets all of it, a mail the subject and the text.
type content struct {
	Kind      Kind      `json:"kind"`
	CreatedAt time.Time `json:"created_at"`
	Language  string    `json:"language"`
	Subject   string    `json:"subject"`
	Text      string    `json:"text"`
	Total     int       `json:"total"` // Alarms may be cut short
	Alarms    []item    `json:"alarms"`
}

// item is an alarm in a message. Its times are in its site's zone.
type item struct {
	ID          int64            `json:"id"`
	Kind        Kind             `json:"kind"`
	Site        string           `json:"site"`
	SiteName    string           `json:"site_name"`
	Point       string           `json:"point,omitempty"`
	Device      string           `json:"device,omitempty"`
	Condition   record.Condition `json:"condition"`
	Severity    record.Severity  `json:"severity"`
	Class       record.Class     `json:"class"`
	Priority    record.Priority  `json:"priority"`
	Text        string           `json:"text"`
	Value       *float64         `json:"value,omitempty"`
	Unit        string           `json:"unit,omitempty"`
	Instruction string           `json:"instruction,omitempty"`
	Count       int              `json:"count"`
	RaisedAt    time.Time        `json:"raised_at"` // the last time
	ClearedAt   *time.Time       `json:"cleared_at"`
	Link        string           `json:"link,omitempty"`
}

func (r *round) item(l *language, n notice) item {
	a, place := n.alarm, r.placeOf(n.alarm.Site)
	it := item{
		ID: a.ID, Kind: n.Kind, Site: place.ID, SiteName: place.Name, Point: a.Point, Device: a.Device, Condition: a.Condition,
		Severity: a.Severity, Class: a.Class, Priority: a.Priority, Text: l.sentence(a), Value: a.Facts.Value, Unit: a.Facts.Unit,
		Instruction: a.Instruction, Count: a.Count, RaisedAt: a.LastRaisedAt.In(place.Zone), Link: r.config.link(fmt.Sprintf("/alarms/%d", a.ID)),
	}
	if !a.Active() {
		it.ClearedAt = new(a.ClearedAt.In(place.Zone))
	}
	return it
}

func (c *Config) link(path string) string {
	if c.BaseURL == "" {
		return ""
	}
	return strings.TrimRight(c.BaseURL, "/") + path
}

// single tells of one alarm.
func (r *round) single(to *Receiver, n notice) message {
	l := languageOf(to)
	it := r.item(l, n)
	var text strings.Builder
	text.WriteString(oneLine(it.Text) + "\n\n")
	field := func(label, value string) {
		if value != "" {
			text.WriteString(label + ": " + value + "\n")
		}
	}
	site := it.SiteName
	if it.Site != "" && it.Site != site {
		site += " (" + it.Site + ")"
	}
	field(l.site, oneLine(site))
	field(l.point, oneLine(it.Point))
	field(l.priority, l.priorities[it.Priority])
	field(l.came, l.moment(it.RaisedAt))
	if it.Count > 1 {
		field(l.count, fmt.Sprint(it.Count))
	}
	if it.ClearedAt != nil {
		field(l.went, l.moment(*it.ClearedAt))
	}
	if n.Kind != KindClear {
		if n.alarm.Facts.State == "" { // or the value is only that state's index
			field(l.value, oneLine(l.amount(it.Value, it.Unit)))
		}
		field(l.instruction, indented(it.Instruction))
	}
	if it.Link != "" {
		text.WriteString("\n" + it.Link + "\n")
	}

	m := message{to: *to, topic: n.call.Topic.String(), vital: vital(it.Class), content: content{
		Kind: n.Kind, CreatedAt: r.now, Language: l.code, Subject: shorten(l.headline(it), maxSubject), Text: text.String(), Total: 1, Alarms: []item{it},
	}}
	if !m.vital && n.Kind != KindClear {
		m.awaits = []int64{it.ID}
	}
	return m
}

// digest tells of many alarms, of which the first are the most pressing.
func (r *round) digest(to *Receiver, notices []notice) message {
	l := languageOf(to)
	m := message{to: *to, content: content{Kind: KindDigest, CreatedAt: r.now, Language: l.code, Total: len(notices)}}
	var text strings.Builder
	for i, n := range notices {
		m.awaits = append(m.awaits, n.alarm.ID)
		if i >= maxDigestItems {
			continue
		}
		it := r.item(l, n)
		m.content.Alarms = append(m.content.Alarms, it)
		if i >= maxDigestLines {
			continue
		}
		fmt.Fprintf(&text, "%s  %s\n", l.moment(it.RaisedAt), l.headline(it))
		if it.Instruction != "" && n.Kind != KindClear {
			fmt.Fprintf(&text, "  %s: %s\n", l.instruction, indented(it.Instruction))
		}
	}
	if slices.ContainsFunc(notices, func(n notice) bool { return n.Kind == KindClear }) {
		m.awaits = nil
	}
	if more := len(notices) - maxDigestLines; more > 0 {
		fmt.Fprintf(&text, l.more+"\n", more)
	}
	if link := r.config.link("/alarms"); link != "" {
		text.WriteString("\n" + link + "\n")
	}
	m.content.Text = text.String()
	m.content.Subject = shorten(fmt.Sprintf("%s (%d): %s", l.kinds[KindDigest], len(notices), l.headline(m.content.Alarms[0])), maxSubject)
	return m
}

func testMessage(to *Receiver, by string, now time.Time) message {
	l := languageOf(to)
	return message{to: *to, topic: string(KindTest), content: content{
		Kind: KindTest, CreatedAt: now, Language: l.code, Subject: l.kinds[KindTest],
		Text: fmt.Sprintf(l.test+"\n", oneLine(by), to.Channel), Alarms: []item{},
	}}
}

// oneLine keeps a user's text from starting a line of its own.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}), " ")
}

// indented keeps the lines of a user's text, but so that none passes for one of ours.
func indented(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	for i, line := range lines {
		lines[i] = oneLine(line)
	}
	return strings.Join(lines, "\n    ")
}

func shorten(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}
