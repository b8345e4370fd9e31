package cluster

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/nodestore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/schematic"
)

// maxPart leaves room for a part's head in a notification of 8,000 bytes.
const maxPart = 7900

// frame is what a server sends at one time, to all. L is a letter, or its JSON.
type frame[L any] struct {
	From    string     `json:"from"`
	Number  uint64     `json:"number"` // counts the sender's frames, so that a missing one shows
	Stamp   link.Stamp `json:"stamp"`
	Letters []L        `json:"letters,omitempty"`
}

// letter is one message. It has one of the fields after Site.
type letter struct {
	To   string        `json:"to,omitempty"` // "": all servers
	Site point.SiteKey `json:"site,omitempty"`

	Link   *link.Message   `json:"link,omitempty"`   // between the site's host and its mirrors
	Wanted []point.SiteKey `json:"wanted,omitempty"` // the sender's mirrors of these lack the whole state
	Ping   uint64          `json:"ping,omitempty"`
	Pong   uint64          `json:"pong,omitempty"`
	Note   *Note           `json:"note,omitempty"`
}

// Note is something that a server knows only in memory. It has one of its fields.
type Note struct {
	Node *NodeNote `json:"node,omitempty"`
	Seat *SeatNote `json:"seat,omitempty"`
}

// NodeNote says how a site stands with its building node.
type NodeNote struct {
	Site    point.SiteKey     `json:"site"`
	State   string            `json:"state"`
	Contact nodestore.Contact `json:"contact"`
}

// SeatNote says that a window has a schematic in the editor, or no longer has.
type SeatNote struct {
	Seat    schematic.Seat `json:"seat"`
	Leaving bool           `json:"leaving,omitempty"`
}

// split cuts text into notifications. Each starts with the number of those that follow it, which also keeps PostgreSQL
// from dropping one that equals another.
func split(text string) []string {
	var parts []string
	for len(text) > maxPart {
		end := maxPart
		for !utf8.RuneStart(text[end]) {
			end--
		}
		parts, text = append(parts, text[:end]), text[end:]
	}
	parts = append(parts, text)
	for i := range parts {
		parts[i] = strconv.Itoa(len(parts)-1-i) + " " + parts[i]
	}
	return parts
}

// joiner undoes split. The parts of a frame are sent in one transaction, so nothing comes between them.
type joiner struct{ text []byte }

// add takes a notification, and returns the frame that it completes, if any.
func (j *joiner) add(payload string) (*frame[letter], error) {
	following, part, _ := strings.Cut(payload, " ")
	if j.text = append(j.text, part...); following != "0" {
		return nil, nil
	}
	var f frame[letter]
	err := json.Unmarshal(j.text, &f)
	if j.text = nil; err != nil {
		return nil, fmt.Errorf("another server's message cannot be read: %w", err)
	}
	return &f, nil
}
