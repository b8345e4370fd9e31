package s7

import (
	"fmt"
	"strings"
)

// Describe puts a packet into words.
func Describe(b []byte, _ bool) string {
	content, size, _ := cutPacket(b)
	switch {
	case size == 0:
		return "no whole packet"
	case content[1] == connectRequest:
		return "connect"
	case content[1] == connectConfirm:
		return "connected"
	}
	m, err := parseMessage(content)
	switch {
	case err == nil && m.failure != 0:
		return "refused: " + Refusal(m.failure).Error()
	case err != nil || len(m.parameters) < 2:
		return errMalformed.Error()
	case m.parameters[0] == setupFunction && len(m.parameters) == 8:
		return fmt.Sprintf("messages of up to %d bytes", be.Uint16(m.parameters[6:]))
	case m.parameters[0] != readFunction && m.parameters[0] != writeFunction:
		return fmt.Sprintf("function %02X", m.parameters[0])
	case m.kind == job:
		return m.describeJob()
	default:
		return m.describeAnswer()
	}
}

func (m message) describeJob() string {
	items, _ := parseItems(m.parameters)
	words := make([]string, len(items))
	for i, it := range items {
		if words[i] = it.String(); it.isBit {
			words[i] = fmt.Sprintf("%sB%d, bit %d", it.prefix(), it.Start, it.bit)
		}
	}
	if m.parameters[0] == writeFunction {
		return fmt.Sprintf("write % X to %s", m.data[min(dataHeader, len(m.data)):], strings.Join(words, ", "))
	}
	return "read " + strings.Join(words, ", ")
}

func (m message) describeAnswer() string {
	var words []string
	add := func(code byte, text string) {
		if code != accepted {
			text = "refused: " + Refusal(code).Error()
		}
		words = append(words, text)
	}
	if m.parameters[0] == writeFunction {
		for _, code := range m.data {
			add(code, "written")
		}
	} else {
		data, _ := parseData(m.data, int(m.parameters[1]))
		for _, d := range data {
			add(d.code, fmt.Sprint(len(d.bytes), " bytes"))
		}
	}
	return "answer: " + strings.Join(words, ", ")
}
