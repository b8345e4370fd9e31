package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// wish is a command's value: a number, or the text of a state.
type wish struct {
	Text   string
	Number float64
}

func (w *wish) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, &w.Text) == nil && w.Text != "" {
		return nil
	}
	if string(data) == "null" || json.Unmarshal(data, &w.Number) != nil {
		return errors.New("value: give a number or the text of a state")
	}
	return nil
}

func (wish) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{
		Description: "A number, or a state's text or index",
		OneOf:       []*huma.Schema{{Type: huma.TypeNumber}, {Type: huma.TypeString, MinLength: new(1)}},
	}
}

type commandBody struct {
	Value    wish   `json:"value"`
	Hold     bool   `json:"hold,omitempty" doc:"Holds the point against programs until it is released"`
	Until    string `json:"until,omitempty" doc:"Holds the point against programs until this time"`
	Priority *int   `json:"priority,omitempty" doc:"0 to 3. Default and highest: 1 for an operator, 2 for an engineer, 3 for an admin"`
}

type commandRequest struct {
	PointPath
	Body commandBody
}

type commandQuery struct {
	PointPath
	Format
	Paging
	From string `query:"from" doc:"Included"`
	To   string `query:"to" doc:"Not included"`
}

type commandList struct {
	Commands []centre.Command `json:"commands"`
	Next     string           `json:"next,omitempty"`
}

var commandColumns = []column[centre.Command]{
	{"time", func(c centre.Command) tabular.Value { return timeCell(&c.Time) }},
	{"by", func(c centre.Command) tabular.Value { return textCell(c.By) }},
	{"value", func(c centre.Command) tabular.Value { return numberCell(c.Value) }},
	{"state", func(c centre.Command) tabular.Value { return textCell(c.State) }},
	{"old_value", func(c centre.Command) tabular.Value { return numberCell(c.OldValue) }},
	{"old_state", func(c centre.Command) tabular.Value { return textCell(c.OldState) }},
	{"result", func(c centre.Command) tabular.Value { return textCell(c.Result) }},
	{"detail", func(c centre.Command) tabular.Value { return textCell(c.Detail) }},
	{"action", func(c centre.Command) tabular.Value { return textCell(c.Action) }},
}

func (s *server) commands() {
	handle(s, route{
		method: http.MethodPost, path: pointPath + "/commands", role: auth.Viewer, summary: "Send a command",
		description: "Answers 200 once the device has accepted it. Any other outcome is a problem that carries the record as `command`. " +
			"Only an operator's command is sent; a viewer's is refused and recorded.",
	}, func(ctx context.Context, in *commandRequest) (*answer[centre.Command], error) {
		command, err := s.centre.Command(ctx, in.Site, in.Address, centre.Wish{
			Text: in.Body.Value.Text, Number: in.Body.Value.Number, Hold: in.Body.Hold, Until: in.Body.Until, Priority: in.Body.Priority,
		})
		if err == nil && command.Result != record.ResultDone {
			failure := newProblem(statusOf(command), command.Detail)
			failure.Command = &command
			return nil, failure
		}
		return reply(command, err)
	})

	handle(s, route{method: http.MethodGet, path: pointPath + "/commands", role: auth.Viewer, summary: "List commands", response: listResponse[commandList](s)},
		func(ctx context.Context, in *commandQuery) (*huma.StreamResponse, error) {
			fetch := func(page centre.Page) ([]centre.Command, string, error) {
				return s.centre.Commands(ctx, in.Site, in.Address, centre.Span{From: in.From, To: in.To}, page)
			}
			commands, next, err := fetch(in.page())
			if err == nil && in.table() {
				return asTable(s, in.Format, in.Site+"-"+in.Address+"-commands", commandColumns, pages(commands, next, fetch))
			}
			return asJSON(commandList{commands, next}, err)
		})
}

// statusOf returns the HTTP status of a command that is not done.
func statusOf(c centre.Command) int {
	switch {
	case c.Result == record.ResultRejected:
		return http.StatusBadGateway
	case c.Result != record.ResultRefused:
		return http.StatusGatewayTimeout
	}
	switch c.Refusal {
	case record.RefusalRole, record.RefusalAccess:
		return http.StatusForbidden
	case record.RefusalKind, record.RefusalValue, record.RefusalRange:
		return http.StatusUnprocessableEntity
	case record.RefusalAway:
		return http.StatusServiceUnavailable
	default:
		return http.StatusConflict
	}
}
