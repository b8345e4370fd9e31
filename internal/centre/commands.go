package centre

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/command"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

// maxCommandText is the length in bytes past which a text is no state and no number.
const maxCommandText = 256

// Command is the record of a command.
type Command struct {
	ID       string         `json:"id"`
	Site     string         `json:"site"`
	Point    string         `json:"point"`
	Time     time.Time      `json:"time"`
	By       string         `json:"by"`
	Action   record.Action  `json:"action,omitempty" enum:"program,hold,release" doc:"None for a person's plain command"`
	Value    *float64       `json:"value"`
	State    string         `json:"state,omitempty"`
	OldValue *float64       `json:"old_value"`
	OldState string         `json:"old_state,omitempty"`
	Result   record.Result  `json:"result" enum:"pending,done,refused,rejected,unconfirmed"`
	Refusal  record.Refusal `json:"refusal,omitempty"`
	Detail   string         `json:"detail,omitempty"`
}

func commandOf(s *runningSite, c record.Command) Command {
	return Command{
		ID: c.ID, Site: s.id, Point: c.Point, Time: c.Time.Time().In(s.zone()), By: c.Actor, Action: c.Action,
		Value: c.Value, State: c.State, OldValue: c.OldValue, OldState: c.OldState,
		Result: c.Result, Refusal: c.Refusal, Detail: c.Detail,
	}
}

// Wish is what a command asks for: a state's text or a number written out, or else Number.
type Wish struct {
	Text   string
	Number float64
	// Hold keeps programs off the point until it is released, or Until that time in the site's zone.
	Hold     bool
	Until    string
	Priority *int // nil: the highest that the user's role has
}

// priorityOf returns the highest priority (FND's prd) that a role may give a command.
func priorityOf(role auth.Role) int {
	switch role {
	case auth.Admin:
		return site.MaxPriority
	case auth.Engineer:
		return 2
	case auth.Operator:
		return 1
	default:
		return 0
	}
}

func (w Wish) request(who auth.Principal, address string, zone *time.Location) (engine.Request, error) {
	r := engine.Request{ID: rand.Text(), Actor: who.Name, Address: address, Text: w.Text, Number: w.Number, Priority: priorityOf(who.Role)}
	if len(w.Text) > maxCommandText {
		return r, fault.New(fault.Invalid, "value: the text is longer than any state")
	}
	if w.Priority != nil {
		if *w.Priority < 0 || *w.Priority > r.Priority {
			return r, fault.New(fault.Forbidden, "priority: the role %s may give 0 to %d", who.Role, r.Priority)
		}
		r.Priority = *w.Priority
	}
	if w.Hold || w.Until != "" {
		r.Action = record.ActionHold
	}
	if w.Until != "" {
		until, err := period.ParseTime(w.Until, zone)
		if err != nil {
			return r, fault.New(fault.Invalid, "until: %v", err)
		}
		if !until.After(time.Now()) {
			return r, fault.New(fault.Invalid, "until: the time has passed")
		}
		r.Until = point.At(until)
	}
	return r, nil
}

// Command sends a command and returns its record. Only a Result of done means that the device has
// accepted it: a command that is refused or fails is recorded too, and is no error.
func (c *Centre) Command(ctx context.Context, siteID, address string, wish Wish) (Command, error) {
	s, _, err := c.point(ctx, siteID, address)
	if err != nil {
		return Command{}, err
	}
	request, err := wish.request(auth.From(ctx), address, s.zone())
	if err != nil {
		return Command{}, err
	}
	var result record.Command
	if denied := Authorize(ctx, auth.Operator, siteID); denied != nil {
		result, err = s.Refuse(request, record.RefusalRole, denied.Error())
	} else {
		result, err = s.Command(ctx, request)
	}
	if err != nil {
		return Command{}, noSuchPoint(siteID, address)
	}
	audit.Note(ctx, "%s: %s", cmp.Or(result.State, wish.Text, fmt.Sprint(wish.Number)), result.Result)
	c.settle(ctx)
	return commandOf(s, result), nil
}

// Commands returns the commands to a point within a span, newest first, and the cursor of the next page.
func (c *Centre) Commands(ctx context.Context, siteID, address string, span Span, page Page) ([]Command, string, error) {
	s, _, err := c.point(ctx, siteID, address)
	if err != nil {
		return nil, "", err
	}
	before, limit, err := page.read(1000)
	if err != nil {
		return nil, "", err
	}
	from, to, err := span.ends(s.zone())
	if err != nil {
		return nil, "", err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, "", err
	}
	entries, err := c.commands.List(ctx, command.Filter{Site: s.Key(), Point: address, From: from, To: to, Before: before, Limit: limit + 1})
	entries, next := cut(entries, limit, func(e command.Entry) int64 { return e.Sequence })
	commands := make([]Command, len(entries))
	for i, e := range entries {
		commands[i] = commandOf(s, e.Command)
	}
	return commands, next, err
}
