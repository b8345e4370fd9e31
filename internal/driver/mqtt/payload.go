package mqtt

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/mqtt"
)

// place is a topic, and a path into its JSON.
type place struct {
	topic string
	path  []string // keys, or indices of arrays; nil for the whole payload
}

const placeForms = "write it like room/12/temperature, or with a path into its JSON like room/12#sensors[0].value"

// parsePlace reads TOPIC or TOPIC#PATH. No topic has a #.
func parsePlace(text string) (p place, err error) {
	topic, path, hasPath := strings.Cut(strings.TrimSpace(text), "#")
	if p.topic = topic; hasPath {
		path = strings.NewReplacer("[", ".", "]", "").Replace(strings.TrimPrefix(path, "$"))
		if p.path = strings.Split(strings.TrimPrefix(path, "."), "."); slices.Contains(p.path, "") {
			return p, fmt.Errorf("%q has a wildcard, or an empty step in its path", text)
		}
	}
	return p, mqtt.CheckTopic(topic)
}

// errAbsent is for a message that does not speak of the point. Many devices send only what has changed.
var errAbsent = errors.New("the message does not have the path")

// pick returns the part of a payload that the path names.
func (p place) pick(payload []byte) ([]byte, error) {
	for i, step := range p.path {
		var object map[string]json.RawMessage
		var array []json.RawMessage
		if json.Unmarshal(payload, &object) == nil {
			payload = object[step]
		} else if err := json.Unmarshal(payload, &array); err != nil && i == 0 {
			return nil, errors.New("the message is no JSON object or array")
		} else if index, err := strconv.Atoi(step); err == nil && index >= 0 && index < len(array) {
			payload = array[index]
		} else {
			payload = nil
		}
		if payload == nil {
			return nil, errAbsent
		}
	}
	return payload, nil
}

var (
	numberPattern = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	// The words that say off and on, in that order.
	pairs = [][2]string{{"false", "true"}, {"off", "on"}, {"aus", "ein"}}
)

// valueOf reads a number, one of a point's states, or a word for off or on.
func valueOf(payload []byte, states []string) (float64, error) {
	text := strings.TrimSpace(string(payload))
	if strings.HasPrefix(text, `"`) && json.Unmarshal(payload, &text) == nil {
		text = strings.TrimSpace(text)
	}
	if i := indexOf(states, text); i >= 0 {
		return float64(i), nil
	}
	if value, err := strconv.ParseFloat(text, 64); err == nil && numberPattern.MatchString(text) {
		return value, nil
	}
	for _, pair := range pairs {
		if i := indexOf(pair[:], text); i >= 0 && len(states) <= 2 {
			return float64(i ^ offIndex(states)), nil
		}
	}
	return 0, fmt.Errorf("%.40q is no number and no state", text)
}

func indexOf(words []string, text string) int {
	return slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(word, text) })
}

// offIndex returns which of two states is the one that is off: the first, unless they are such as EIN, AUS.
func offIndex(states []string) int {
	if len(states) == 2 && slices.ContainsFunc(pairs, func(pair [2]string) bool { return strings.EqualFold(pair[0], states[1]) }) {
		return 1
	}
	return 0
}

// The ways to write a state in a command.
const (
	asIndex   = "index"
	asText    = "text"
	asBoolean = "boolean"
	asOnOff   = "on_off"
)

// payloadOf returns the message that commands a value.
func (p place) payloadOf(value float64, states []string, style string) []byte {
	payload, isText := []byte(strconv.FormatFloat(value, 'f', -1, 64)), false
	switch on := int(value) != offIndex(states); {
	case states != nil && style == asText:
		payload, isText = []byte(states[int(value)]), true
	case len(states) == 2 && style == asBoolean:
		payload = strconv.AppendBool(nil, on)
	case len(states) == 2 && style == asOnOff:
		payload, isText = []byte(map[bool]string{true: "ON", false: "OFF"}[on]), true
	}
	if isText && p.path != nil {
		payload, _ = json.Marshal(string(payload)) // a text cannot fail
	}
	for _, key := range slices.Backward(p.path) {
		payload, _ = json.Marshal(map[string]json.RawMessage{key: payload}) // nor can what was marshalled before
	}
	return payload
}
