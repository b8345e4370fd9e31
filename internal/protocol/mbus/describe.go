package mbus

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// Describe puts frames into words.
func Describe(b []byte, _ bool) string {
	var words []string
	for len(b) > 0 {
		f, size, err := Cut(b)
		if size == 0 {
			words = append(words, cmp.Or(err, errCutShort).Error())
			break
		}
		words, b = append(words, f.describe()), b[size:]
	}
	return strings.Join(words, "; ")
}

func (f Frame) describe() string {
	what := fmt.Sprintf("control field %02X", f.Control)
	switch {
	case f.Ack:
		return "acknowledged"
	case f.isReply():
		what = describeReply(f.Content)
	case f.Control == Initialise:
		what = "initialise"
	case f.Control&^FrameCount == Request:
		what = "send your data"
	case len(f.Content) == 1+identitySize && f.Content[0] == Selection:
		return "select " + ReadIdentity(f.Content[1:]).String()
	case len(f.Content) > 0 && f.Content[0] == ApplicationReset:
		what = "application reset"
	}
	return fmt.Sprintf("address %d: %s", f.Address, what)
}

func describeReply(content []byte) string {
	reply, err := ParseReply(content)
	if err != nil {
		return "a reply that cannot be read: " + err.Error()
	}
	words := []string{fmt.Sprintf("%s, status %02X", reply.Text(), reply.Status)}
	for _, r := range reply.Records {
		text := cmp.Or(r.Text, r.Fault)
		if value, err := r.Value(); err == nil {
			text = strconv.FormatFloat(value, 'f', -1, 64) + " " + r.Unit
		}
		words = append(words, strings.TrimSpace(r.Title()+" "+text))
	}
	return strings.Join(words, "; ")
}
