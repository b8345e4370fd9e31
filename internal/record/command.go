package record

import "github.com/lzh-scada/lzh/internal/point"

// Result is what came of a command.
type Result string

// The results of a command.
const (
	ResultPending     Result = "pending"     // on its way to the device
	ResultDone        Result = "done"        // the device accepted it
	ResultRefused     Result = "refused"     // lzh did not send it
	ResultRejected    Result = "rejected"    // the device answered no
	ResultUnconfirmed Result = "unconfirmed" // sent, but not answered: it may have been carried out
)

// Refusal is why lzh did not send a command.
type Refusal string

// The reasons for refusing a command.
const (
	RefusalRole   Refusal = "role"   // the sender's role is too small
	RefusalKind   Refusal = "kind"   // the point takes no commands
	RefusalValue  Refusal = "value"  // no state of the point, or a number that the device cannot hold
	RefusalRange  Refusal = "range"  // outside the point's range
	RefusalLocked Refusal = "locked" // tl
	RefusalLocal  Refusal = "local"  // rl
	RefusalAway   Refusal = "away"   // the device is not answering

	RefusalHidden   Refusal = "hidden"   // the point is hidden
	RefusalAccess   Refusal = "access"   // the point's access mode or priority shuts the sender out
	RefusalOverride Refusal = "override" // a person holds the point against programs
)

// Action tells a person's plain command, which has none, from the other kinds.
type Action string

// The actions.
const (
	ActionProgram Action = "program" // a program's command
	ActionHold    Action = "hold"    // a command that starts an override
	ActionRelease Action = "release" // the end of an override
)

// Command is the record of one command. A command that is sent is recorded twice under one ID: as
// pending before, and with its result after.
type Command struct {
	ID       string       `json:"id"`
	Time     point.Millis `json:"time"`
	Point    string       `json:"point"`
	Actor    string       `json:"actor"` // a user's or token's name, or a program's id
	Action   Action       `json:"action,omitempty"`
	Value    *float64     `json:"value,omitempty"`
	State    string       `json:"state,omitempty"`
	OldValue *float64     `json:"old_value,omitempty"`
	OldState string       `json:"old_state,omitempty"`
	Result   Result       `json:"result"`
	Refusal  Refusal      `json:"refusal,omitempty"`
	Detail   string       `json:"detail,omitempty"` // the cause of any result but done, in English
}

// Refuse returns the command as refused.
func (c Command) Refuse(refusal Refusal, detail string) Command {
	c.Result, c.Refusal, c.Detail = ResultRefused, refusal, detail
	return c
}

// Setting is what a point was last set to, and by whom. Each replaces the one before.
type Setting struct {
	Point    string       `json:"point"`
	Nominal  *float64     `json:"nominal,omitempty"`
	Time     point.Millis `json:"time,omitempty"`
	Actor    string       `json:"actor,omitempty"`
	Program  bool         `json:"program,omitempty"` // the actor is a program
	Override *Override    `json:"override,omitempty"`
	Occupied bool         `json:"occupied,omitempty"` // the device may hold an override's value, which it must be told to give up
	Tuning   *Tuning      `json:"tuning,omitempty"`
	Meter    Meter        `json:"meter,omitzero"`
}

// Meter is the meter that a counter's device reads.
type Meter struct {
	Serial string   `json:"serial"`
	Last   *float64 `json:"last,omitempty"` // its last reading, while the point has none that is good
}

// Tuning has the parameters that a program has given a point, and those of the site's document at that
// time, both as JSON.
type Tuning struct {
	Actor      string `json:"actor"`
	Parameters string `json:"parameters"`
	Documented string `json:"documented"`
}

// Override is a person's hold on a point against programs.
type Override struct {
	Actor string       `json:"actor"`
	Since point.Millis `json:"since"`
	Until point.Millis `json:"until,omitempty"` // 0: until it is released
}
