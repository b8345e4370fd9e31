// Package link connects a site that runs in a building node with the centre. The node calls, and both then send
// JSON messages over one websocket. A Host speaks for the running site, and a Replica stands in for it in the
// centre. The servers of a cluster use the same pair on another Line.
//
// Nodes and centres of different versions meet, so the messages only ever gain fields, and a receiver passes over
// what it does not know.
package link

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
)

// Protocol is the websocket's subprotocol.
const Protocol = "lzh-link.1"

// Message is what goes over a link. It has one of its fields, or none as a sign of life.
type Message struct {
	// From the node. Hello comes first.
	Hello    *Hello    `json:"hello,omitempty"`
	Status   *Status   `json:"status,omitempty"`
	Update   *Update   `json:"update,omitempty"`
	Delivery *Delivery `json:"delivery,omitempty"`
	Reply    *Reply    `json:"reply,omitempty"`

	// From the centre. Setup comes first, unless the node is refused.
	Refusal string   `json:"refusal,omitempty"`
	Setup   *Setup   `json:"setup,omitempty"`
	Clock   *Clock   `json:"clock,omitempty"`
	Receipt *Receipt `json:"receipt,omitempty"`
	Call    *Call    `json:"call,omitempty"`
}

// Hello says who calls.
type Hello struct {
	Node     string `json:"node"` // the random name of its data folder
	Version  string `json:"version"`
	Platform string `json:"platform"`
	Digest   string `json:"digest,omitempty"` // of the configuration that it runs
	Stamp    Stamp  `json:"stamp"`
}

// Stamp is a time on the node's own steady clock, in milliseconds. The centre hands it back with each call, so
// that the node can tell the call's age whatever the two wall clocks say.
type Stamp int64

// Status is how a node is doing.
type Status struct {
	Stamp       Stamp        `json:"stamp"`
	Backlog     uint64       `json:"backlog"` // values and other records
	SpoolBytes  int64        `json:"spool_bytes"`
	ClockOffset *float64     `json:"clock_offset,omitempty"` // seconds ahead of the centre
	Problem     string       `json:"problem,omitempty"`
	NextCall    point.Millis `json:"next_call,omitempty"` // set when it hangs up as planned
}

// Clock answers a Status with the centre's time.
type Clock struct {
	Stamp Stamp        `json:"stamp"`
	Time  point.Millis `json:"time"`
}

// Setup is what a node runs.
type Setup struct {
	Digest string `json:"digest"`
	// Configuration is left out if the node has it.
	Configuration *Configuration `json:"configuration,omitempty"`
	// Past is all that a node needs that has run nothing. Any other gets the readings of its internal points.
	Past Past `json:"past"`
}

// Configuration is a site's document with all that it refers to.
type Configuration struct {
	Installation string                     `json:"installation"` // names the database whose keys these are
	Site         point.SiteKey              `json:"site"`
	Document     json.RawMessage            `json:"document"`
	Keys         []point.Key                `json:"keys"`
	Calendars    map[string][]calendar.Mark `json:"calendars,omitempty"`
	Templates    map[string]json.RawMessage `json:"templates,omitempty"`
	Guards       json.RawMessage            `json:"guards,omitempty"` // a list of notify.Guard
}

// Past is an engine.Past as it is sent and stored.
type Past struct {
	Latest   []byte           `json:"latest,omitempty"` // a batch
	Settings []record.Setting `json:"settings,omitempty"`
	Programs []record.Program `json:"programs,omitempty"`
	Standing []record.Alarm   `json:"standing,omitempty"`
	AliveAt  point.Millis     `json:"alive_at,omitempty"`
}

// PackPast returns a past as it is sent.
func PackPast(past engine.Past) Past {
	samples := make([]point.Keyed, 0, len(past.Latest))
	for _, key := range slices.Sorted(maps.Keys(past.Latest)) {
		samples = append(samples, point.Keyed{Key: key, Sample: past.Latest[key]})
	}
	return Past{batch.Append(nil, samples), past.Settings, past.Programs, past.Standing, past.AliveAt}
}

// Unpack undoes PackPast.
func (p Past) Unpack() (engine.Past, error) {
	samples, err := decodeSamples(p.Latest)
	past := engine.Past{Latest: make(map[point.Key]point.Sample, len(samples)), Settings: p.Settings, Programs: p.Programs, Standing: p.Standing, AliveAt: p.AliveAt}
	for _, s := range samples {
		past.Latest[s.Key] = s.Sample
	}
	return past, err
}

func decodeSamples(data []byte) ([]point.Keyed, error) {
	if len(data) == 0 {
		return nil, nil
	}
	return batch.Decode(nil, data)
}

// Update is what has changed in a running site. The first of a call, and of a configuration, is whole.
type Update struct {
	Digest  string   `json:"digest"`
	Whole   bool     `json:"whole,omitempty"`
	Samples []byte   `json:"samples,omitempty"` // a batch
	Details []Detail `json:"details,omitempty"` // of those points in Samples that have any
	Parts   *Parts   `json:"parts,omitempty"`
}

// Detail is what a point has besides its sample.
type Detail struct {
	Key     point.Key      `json:"key"`
	Setting record.Setting `json:"setting,omitzero"`
	Reason  string         `json:"reason,omitempty"`
}

// Parts are the states of a site's devices, gateways and programs, each in the order of the document.
type Parts struct {
	Devices   []Device              `json:"devices,omitempty"`
	Gateways  []runner.GatewayState `json:"gateways,omitempty"`
	Programs  []Program             `json:"programs,omitempty"`
	Conflicts []Conflict            `json:"conflicts,omitempty"`
}

// Device is the state of a device.
type Device struct {
	State  engine.DeviceState `json:"state"`
	Since  point.Millis       `json:"since"`
	Reason string             `json:"reason,omitempty"`
}

// Program is the state of a program.
type Program struct {
	State    record.Program  `json:"state"`
	Script   script.State    `json:"script,omitempty"`
	Line     int             `json:"line,omitempty"`
	Failure  string          `json:"failure,omitempty"`
	NextStep point.Millis    `json:"next_step,omitempty"`
	Delivery engine.Delivery `json:"delivery,omitempty"`
}

// Conflict is a field that programs fight over.
type Conflict struct {
	Address  string     `json:"address"`
	Field    field.Name `json:"field"`
	Programs []string   `json:"programs"`
}

// Delivery is a run of records from a node's spool. The node sends the next when it has the Receipt.
type Delivery struct {
	// Stream names the numbering that the sequence numbers belong to. The centre stores a number only if it is
	// higher than all before in its stream.
	Stream  string  `json:"stream"`
	Records []Entry `json:"records"`
}

// Entry is a record in the form of package record.
type Entry struct {
	Sequence uint64 `json:"n"`
	Payload  []byte `json:"p"`
}

// Receipt says that a Delivery is in the database, or why it is not.
type Receipt struct {
	Failure string `json:"failure,omitempty"`
}

// Call asks a running site for something. It has one of the fields after Stamp.
type Call struct {
	ID     uint64 `json:"id"`
	Digest string `json:"digest"` // of the configuration that it is meant for
	Stamp  Stamp  `json:"stamp"`  // the last that the centre has had

	Command  *Request        `json:"command,omitempty"`
	Release  *Request        `json:"release,omitempty"`
	Switch   *Switch         `json:"switch,omitempty"`
	Untune   string          `json:"untune,omitempty"`   // an address
	Upcoming string          `json:"upcoming,omitempty"` // an address
	Feed     []byte          `json:"feed,omitempty"`     // a batch
	Write    *Write          `json:"write,omitempty"`
	Inspect  *runner.Inspect `json:"inspect,omitempty"`
	Trial    *runner.Trial   `json:"trial,omitempty"`
}

// Request is an engine.Request.
type Request struct {
	ID       string        `json:"id"`
	Actor    string        `json:"actor"`
	Action   record.Action `json:"action,omitempty"`
	Address  string        `json:"address"`
	Text     string        `json:"text,omitempty"`
	Number   float64       `json:"number"`
	Priority int           `json:"priority"`
	Until    point.Millis  `json:"until,omitempty"`
}

// Switch starts or stops a program.
type Switch struct {
	Program string `json:"program"`
	Start   bool   `json:"start"`
	Actor   string `json:"actor"`
}

// Write is the write of another site's script.
type Write struct {
	From    string     `json:"from"` // that site
	Program string     `json:"program"`
	Address string     `json:"address"`
	Field   field.Name `json:"field"`
	Value   *float64   `json:"value"`
	Bits    uint8      `json:"bits,omitempty"`
}

// Reply answers a Call. What the call has changed is in an Update before it.
type Reply struct {
	ID uint64 `json:"id"`
	// Failure is set if the call was not carried out.
	Failure string `json:"failure,omitempty"`

	Found      bool               `json:"found,omitempty"` // there was something to release or switch
	Command    *record.Command    `json:"command,omitempty"`
	Upcoming   *Upcoming          `json:"upcoming,omitempty"`
	Inspection *runner.Inspection `json:"inspection,omitempty"`
	Findings   *runner.Findings   `json:"findings,omitempty"`
}

// Upcoming is an engine.Upcoming.
type Upcoming struct {
	Time    point.Millis `json:"time"`
	Program string       `json:"program"`
	Value   float64      `json:"value"`
}

var errUnknownCall = errors.New("the node's version of lzh does not know this request; update it")
