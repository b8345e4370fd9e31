package notify

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/record"
)

func read(t *testing.T, text string) *Config {
	t.Helper()
	config, err := Read([]byte(text), &Config{}, []string{"a", "b", "c", "0042"})
	if err != nil {
		t.Fatal(err)
	}
	return config
}

func TestTheManualsExampleIsSound(t *testing.T) {
	manual, err := os.ReadFile("../../docs/notification.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(manual), "```yaml\n")
	example, _, _ = strings.Cut(example, "```")
	config := read(t, example)
	text, err := config.YAML()
	if err != nil {
		t.Fatal(err)
	}
	if again := read(t, text); len(config.Rules) == 0 || !reflect.DeepEqual(again, config) {
		t.Errorf("it changes when written out:\n%s", text)
	}
}

func TestEveryMistakeIsNamedWithItsLineAndFix(t *testing.T) {
	_, err := Read([]byte(`base_url: lzh.example.org
channels:
  - {id: mail, mail: {host: "mail.example.org:25", tls: none, from: lzh, user: lzh, ca: x}, if_failing: [crew]}
  - {id: sms, webhook: {url: "https://me:pw@sms.example.org", secret: short}}
  - {id: sms}
receivers:
  - {id: crew, channel: mail, address: "a@example.org, b@example.org", language: fr}
  - {id: boss, channel: mial}
rotas:
  - {id: crew, timezone: Berlin, shifts: [{days: [holiday, mo], from: "25:00"}]}
rules:
  - {id: all, sites: ["042"], classes: [fire], min_priority: top, delay: -1s, notify: [bos], escalate: [{notify: []}], repeat: 1h}
digest: {above: 0, every: 200h}
`), &Config{}, []string{"0042"})
	wantText(t, fmt.Sprint(err),
		"line 1: base_url:", "line 3: channels[0].mail.host:", `mail.tls: there is no kind of TLS "none"; use one of starttls, implicit`,
		"mail.from:", "mail.password: a login needs both", "mail.ca:", "if_failing[0]:", "line 4: channels[1].webhook.url:", "at least 16",
		`line 5: channels[2].id: "sms" is already the id of channels[1]`, "either mail or webhook", "line 7: receivers[0].address:", `language "fr"`,
		`line 8: receivers[1].channel: there is no channel "mial"; did you mean "mail"?`, "already the id of receivers[0]", "rotas[0].timezone:",
		"need a region", `did you mean "mon"?`, "shifts[0].from:", "shifts[0].receivers: nobody", `did you mean "0042"?`, `class "fire"`, `priority "top"`,
		"negative", `did you mean "boss"?`, "escalate[0].after:", "escalate[0].notify:", `unknown key "repeat"`, "line 13: digest.above:", "longer than a week")
}

const withSecrets = `
channels:
  - {id: mail, mail: {host: mail.example.org, from: lzh@example.org, user: lzh, password: HIDDEN-1}}
  - {id: sms, webhook: {url: "https://sms.example.org/send?key=HIDDEN-2", secret: HIDDEN-3-and-long-enough, authorization: Bearer HIDDEN-4}}
`

func TestSecretsStayInAndSurviveARoundTrip(t *testing.T) {
	config := read(t, withSecrets)
	asJSON, _ := json.Marshal(config.Masked())
	asYAML, _ := config.Masked().YAML()
	for _, text := range []string{string(asJSON), asYAML} {
		again, err := Read([]byte(text), config, nil)
		if strings.Contains(text, "HIDDEN") || err != nil || !reflect.DeepEqual(again, read(t, withSecrets)) {
			t.Errorf("%v after:\n%s", err, text)
		}
	}
	_, err := Read([]byte(strings.ReplaceAll(asYAML, "example.org", "example.com")), config, nil)
	if got := strings.Count(fmt.Sprint(err), "nothing is stored for this channel and server"); got != 4 {
		t.Errorf("%d of 4 secrets refuse to follow to another server: %v", got, err)
	}
}

func TestAMistakeQuotesNoSecret(t *testing.T) {
	for _, typed := range []string{`password: *HIDDEN`, `password: a,HIDDEN`, `password:HIDDEN`, `password=HIDDEN`, `password: "HIDDEN\x01"`, `password: [HIDDEN]`} {
		_, err := Read([]byte(strings.Replace(withSecrets, "password: HIDDEN-1", typed, 1)), &Config{}, nil)
		if err == nil || strings.Contains(err.Error(), "HIDDEN") {
			t.Errorf("%s: %v", typed, err)
		}
	}
}

func TestWhoIsOnCall(t *testing.T) {
	config := read(t, people+`
rotas:
  - id: duty
    timezone: Europe/Berlin
    region: DE-BY
    shifts:
      - {days: [workday], from: "07:00", to: "16:00", receivers: [boss]}
      - {days: [mon, tue, wed, thu, fri, sat], from: "22:00", to: "06:00", receivers: [crew]}
      - {days: [holiday], from: "07:00", to: "07:00", receivers: [guard]}
`)
	for at, want := range map[string]string{
		"2027-01-05T06:00:00Z": "[boss]", "2027-01-05T14:59:59Z": "[boss]",
		"2027-01-05T15:00:00Z": "[boss crew guard] fallback", "2027-01-05T21:00:00Z": "[crew]",
		"2027-01-06T04:59:00Z": "[crew]", // Epiphany, but the night is Tuesday's
		"2027-01-06T11:00:00Z": "[guard]", "2027-01-06T22:00:00Z": "[guard]", "2027-01-07T05:59:00Z": "[guard]", "2027-01-07T06:00:00Z": "[boss]",
		"2027-01-09T11:00:00Z": "[boss crew guard] fallback",                                   // Saturday
		"2027-01-10T02:00:00Z": "[crew]", "2027-01-11T02:00:00Z": "[boss crew guard] fallback", // Saturday's night, and Sunday's
		"2027-03-28T03:59:00Z": "[crew]", "2027-03-28T04:00:00Z": "[boss crew guard] fallback", // summer time has begun
		"2027-10-31T04:59:00Z": "[crew]", "2027-10-31T05:00:00Z": "[boss crew guard] fallback", // and ended
	} {
		when, _ := time.Parse(time.RFC3339, at)
		duty := config.OnCall(when)[0]
		got := fmt.Sprint(duty.Receivers)
		if duty.Fallback {
			got += " fallback"
		}
		if got != want {
			t.Errorf("%s: %s, want %s", at, got, want)
		}
	}
}

func TestWhichRulesApply(t *testing.T) {
	config := read(t, people+`
rules:
  - {id: general, sites: [a, b], min_priority: high, notify: [crew]}
  - {id: service, sites: [a, c], classes: [maintenance], notify: [crew]}
  - {id: fire, sites: [a], classes: [danger], min_priority: urgent, notify: [guard]}
`)
	for _, c := range []struct {
		site     string
		class    record.Class
		priority record.Priority
		want     string
	}{
		{"a", "fault", "high", "general"}, {"a", "fault", "normal", ""}, {"c", "fault", "urgent", ""}, {"", "fault", "high", ""},
		{"a", "maintenance", "low", "service"}, {"a", "maintenance", "urgent", "general service"},
		{"a", "danger", "urgent", "fire"}, {"a", "danger", "low", "fire"}, {"b", "danger", "low", "general"}, {"a", "intrusion", "urgent", "general"},
		{"c", "danger", "urgent", "service"}, {"0042", "danger", "urgent", "fire"}, {"0042", "intrusion", "urgent", "general service fire"},
	} {
		var got []string
		for _, rule := range config.rulesFor(c.site, &alarm.Alarm{Handling: record.Handling{Class: c.class, Priority: c.priority}}) {
			got = append(got, rule.ID)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

// What Read accepts must come back from the store, and never leave a rota without somebody on call.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{withSecrets, escalating, people + `rotas: [{id: r, timezone: UTC, shifts: [{days: [mon], to: "24:00", receivers: [crew]}]}]`} {
		f.Add([]byte(seed))
	}
	before, _ := Read([]byte(withSecrets), &Config{}, nil)
	f.Fuzz(func(t *testing.T, data []byte) {
		config, err := Read(data, before, []string{"a"})
		if err != nil {
			return
		}
		stored, _ := json.Marshal(config)
		if config, err = restore(stored); err != nil {
			t.Fatal(err)
		}
		for _, duty := range config.OnCall(start) {
			if len(duty.Receivers) == 0 || config.receiver(duty.Receivers[0]) == nil {
				t.Errorf("%+v", duty)
			}
		}
	})
}
