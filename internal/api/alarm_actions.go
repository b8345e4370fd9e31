package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
)

// maxAlarmIDs is the size in bytes of the largest body that lists alarms.
const maxAlarmIDs = 512 << 10

// alarmRequest is a request about one alarm.
type alarmRequest[T any] struct {
	AlarmPath
	Body T
}

type acknowledgement struct {
	Comment string `json:"comment,omitempty"`
}

type manyAcknowledgements struct {
	IDs     []int64 `json:"ids" doc:"Up to 10,000"`
	Comment string  `json:"comment,omitempty"`
}

type assignment struct {
	User string `json:"user" doc:"Empty for nobody"`
}

type assigneeList struct {
	Users []string `json:"users"`
}

type shelf struct {
	Reason string `json:"reason"`
	Until  string `json:"until" doc:"A time, or a duration such as 8h; up to 7 days ahead"`
}

func (s *server) alarmActions() {
	handle(s, route{
		method: http.MethodPost, path: "/alarms/{id}/acknowledge", role: auth.Operator, summary: "Acknowledge an alarm",
		description: "If it is acknowledged already, that stands.",
	}, func(ctx context.Context, in *alarmRequest[*acknowledgement]) (*answer[centre.Alarm], error) {
		if in.Body == nil {
			in.Body = &acknowledgement{}
		}
		return reply(s.centre.Acknowledge(ctx, in.ID, in.Body.Comment))
	})

	handle(s, route{
		method: http.MethodPost, path: "/alarms/acknowledge", role: auth.Operator, summary: "Acknowledge many alarms", maxBody: maxAlarmIDs,
		description: "If one of them does not exist or is not yours, none is acknowledged.",
	}, func(ctx context.Context, in *struct{ Body manyAcknowledgements }) (*nothing, error) {
		return nil, s.centre.AcknowledgeMany(ctx, in.Body.IDs, in.Body.Comment)
	})

	handle(s, route{method: http.MethodPost, path: "/alarms/{id}/comments", role: auth.Operator, summary: "Comment on an alarm"},
		func(ctx context.Context, in *alarmRequest[centre.AlarmComment]) (*answer[centre.Alarm], error) {
			return reply(s.centre.CommentAlarm(ctx, in.ID, in.Body))
		})

	handle(s, route{method: http.MethodGet, path: "/alarms/{id}/assignees", role: auth.Operator, summary: "List who can be assigned an alarm"},
		func(ctx context.Context, in *AlarmPath) (*answer[assigneeList], error) {
			users, err := s.centre.Assignees(ctx, in.ID)
			return reply(assigneeList{users}, err)
		})

	handle(s, route{method: http.MethodPut, path: "/alarms/{id}/assignee", role: auth.Operator, summary: "Assign an alarm"},
		func(ctx context.Context, in *alarmRequest[assignment]) (*answer[centre.Alarm], error) {
			return reply(s.centre.AssignAlarm(ctx, in.ID, in.Body.User))
		})

	handle(s, route{
		method: http.MethodPut, path: "/alarms/{id}/shelf", role: auth.Operator, summary: "Shelve an alarm",
		description: "Its cause stays shelved if it clears and returns, unless it is worse.",
	}, func(ctx context.Context, in *alarmRequest[shelf]) (*answer[centre.Alarm], error) {
		return reply(s.centre.ShelveAlarm(ctx, in.ID, in.Body.Reason, in.Body.Until))
	})

	handle(s, route{method: http.MethodDelete, path: "/alarms/{id}/shelf", role: auth.Operator, summary: "Unshelve an alarm"},
		func(ctx context.Context, in *AlarmPath) (*answer[centre.Alarm], error) {
			return reply(s.centre.UnshelveAlarm(ctx, in.ID))
		})
}
