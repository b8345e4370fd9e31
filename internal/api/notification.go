package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/notify"
)

type channelTest struct {
	Receiver string `json:"receiver" doc:"Whose channel to test"`
}

type outboxQuery struct {
	Paging
	Undelivered bool `query:"undelivered" doc:"Only those that are waiting or have failed"`
}

type messageList struct {
	Messages []notify.Entry `json:"messages"`
	Next     string         `json:"next,omitempty"`
}

type messagePath struct {
	ID int64 `path:"id"`
}

func (s *server) notification() {
	handle(s, route{
		method: http.MethodGet, path: "/notification", role: auth.Admin, summary: "Get the configuration of notifications",
		description: "Stars stand for its secrets.",
	}, func(ctx context.Context, _ *nothing) (*answer[*notify.Config], error) {
		return reply(s.centre.Notification(ctx))
	})

	body := documentBody[notify.Config](s)
	body.Description = "YAML or JSON, up to " + size(notify.MaxConfigBytes)
	handle(s, route{
		method: http.MethodPut, path: "/notification", role: auth.Admin, summary: "Save the configuration of notifications", body: body,
		description: "It takes effect at once. A wrong one is refused whole, with every mistake listed. Stars keep a stored secret.",
	}, func(ctx context.Context, in *struct{ OwnBody }) (*answer[*notify.Config], error) {
		data, err := in.read(notify.MaxConfigBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveNotification(ctx, data))
	})

	handle(s, route{method: http.MethodGet, path: "/notification/status", role: auth.Admin, summary: "Get the state of channels and rotas"},
		func(ctx context.Context, _ *nothing) (*answer[centre.NotificationStatus], error) {
			return reply(s.centre.NotificationStatus(ctx))
		})

	handle(s, route{
		method: http.MethodPost, path: "/notification/test", role: auth.Admin, summary: "Test a channel",
		description: "Sends one message and waits for the outcome, which is in state and error.",
	}, func(ctx context.Context, in *struct{ Body channelTest }) (*answer[notify.Entry], error) {
		return reply(s.centre.TestNotification(ctx, in.Body.Receiver))
	})

	handle(s, route{method: http.MethodGet, path: "/notification/outbox", role: auth.Admin, summary: "List messages"},
		func(ctx context.Context, in *outboxQuery) (*answer[messageList], error) {
			messages, next, err := s.centre.Outbox(ctx, in.Undelivered, in.page())
			return reply(messageList{messages, next}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: "/notification/outbox/{id}/resend", role: auth.Admin, summary: "Send a message again", status: http.StatusAccepted,
	}, func(ctx context.Context, in *messagePath) (*answer[notify.Entry], error) {
		return reply(s.centre.Resend(ctx, in.ID))
	})
}
