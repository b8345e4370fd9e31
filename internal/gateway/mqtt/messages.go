package mqtt

import (
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/mqtt"
	"github.com/lzh-scada/lzh/internal/record"
)

type valueBody struct {
	Site    string        `json:"site"`
	Address string        `json:"address"`
	Value   *float64      `json:"value"` // null unless the quality is good, for readers that look at nothing else
	State   string        `json:"state,omitempty"`
	Unit    string        `json:"unit,omitempty"`
	Time    *time.Time    `json:"time"`
	Quality point.Quality `json:"quality"`
	Flags   []string      `json:"flags"`
}

type alarmBody struct {
	Site string `json:"site"`
	record.Cause
	Active   bool            `json:"active"`
	Time     time.Time       `json:"time"`
	Severity record.Severity `json:"severity,omitempty"`
	Class    record.Class    `json:"class,omitempty"`
	Priority record.Priority `json:"priority,omitempty"`
	Facts    record.Facts    `json:"facts"`
}

type resultBody struct {
	Value  *float64      `json:"value"`
	Result record.Result `json:"result"`
	Detail string        `json:"detail,omitempty"`
}

func message[T valueBody | alarmBody | resultBody](topic string, body T, retained bool) mqtt.Message {
	payload, _ := json.Marshal(body) // it holds only texts, times and finite numbers
	return mqtt.Message{Topic: topic, Payload: payload, Retained: retained}
}

func (g *gateway) valueMessage(v driver.Value) mqtt.Message {
	p := g.Points[v.Index]
	body := valueBody{Site: g.Site, Address: p.Address, Unit: p.Unit, Quality: v.Quality(), Flags: v.Status.Flags()}
	if v.Time != 0 {
		body.Time = new(v.Time.Time().In(g.zone))
	}
	if body.Quality == point.QualityGood {
		if body.Value = record.Number(v.Value); v.Value >= 0 && int(v.Value) < len(p.States) {
			body.State = p.States[int(v.Value)]
		}
	}
	return message(g.topics[v.Index], body, true)
}

func (g *gateway) alarmMessage(a record.Alarm) mqtt.Message {
	return message(g.prefix+"/alarms", alarmBody{
		Site: g.Site, Cause: a.Cause, Active: a.Severity != "", Time: a.Time.Time().In(g.zone),
		Severity: a.Severity, Class: a.Handling.Class, Priority: a.Handling.Priority, Facts: a.Facts,
	}, false)
}

func resultMessage(commandTopic string, c record.Command) mqtt.Message {
	return message(commandTopic+"/result", resultBody{c.Value, c.Result, c.Detail}, false)
}

// commanded returns the number or the state that a command asks for, or NaN, which the site refuses.
func commanded(payload []byte, states []string) float64 {
	text := strings.Trim(strings.TrimSpace(string(payload)), `"`)
	if i := slices.IndexFunc(states, func(state string) bool { return strings.EqualFold(state, text) }); i >= 0 {
		return float64(i)
	}
	value := point.NoValue()
	_ = json.Unmarshal([]byte(text), &value) // which leaves it as it is for anything but a number
	return value
}
