package centre

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/command"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/record"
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
		ID: c.ID, Site: s.id, Point: c.Point, Time: c.Time.Time().In(s.zone()), By: c.Actor,
		Value: c.Value, State: c.State, OldValue: c.OldValue, OldState: c.OldState,
		Result: c.Result, Refusal: c.Refusal, Detail: c.Detail,
	}
}

// Wish is what a command asks for: a state's text or a number written out, or else Number.
type Wish struct {
	Text   string
	Number float64
}

// Command sends a command and returns its record. Only a Result of done means that the device has
// accepted it: a command that is refused or fails is recorded too, and is no error.
func (c *Centre) Command(ctx context.Context, siteID, address string, wish Wish) (Command, error) {
	s, _, err := c.point(ctx, siteID, address)
	if err != nil {
		return Command{}, err
	}
	if len(wish.Text) > maxCommandText {
		return Command{}, fault.New(fault.Invalid, "value: the text is longer than any state")
	}
	request := engine.Request{ID: rand.Text(), Actor: auth.From(ctx).Name, Address: address, Text: wish.Text, Number: wish.Number}
	var result record.Command
	if denied := Authorize(ctx, auth.Operator, siteID); denied != nil {
		result, err = s.Refuse(request, record.RefusalRole, denied.Error())
	} else {
		result, err = s.Command(ctx, request)
	}
	if err != nil {
		return Command{}, noSuchPoint(siteID, address)
	}
	c.settle(ctx)
	return commandOf(s, result), nil
}

// Commands returns the commands to a point, newest first, and the cursor of the next page.
func (c *Centre) Commands(ctx context.Context, siteID, address string, page Page) ([]Command, string, error) {
	s, _, err := c.point(ctx, siteID, address)
	if err != nil {
		return nil, "", err
	}
	before, limit, err := page.read(1000)
	if err != nil {
		return nil, "", err
	}
	if err := c.needDatabase(ctx); err != nil {
		return nil, "", err
	}
	entries, err := c.commands.List(ctx, s.Key(), address, before, limit+1)
	entries, next := cut(entries, limit, func(e command.Entry) int64 { return e.Sequence })
	commands := make([]Command, len(entries))
	for i, e := range entries {
		commands[i] = commandOf(s, e.Command)
	}
	return commands, next, err
}
