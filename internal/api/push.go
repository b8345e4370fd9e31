package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/notify"
)

type newSubscription struct {
	Endpoint string          `json:"endpoint" doc:"At one of a push channel's services"`
	Keys     notify.PushKeys `json:"keys"`
}

type subscriptionRequest struct {
	UserPath
	Body newSubscription
}

type subscriptionPath struct {
	UserPath
	ID int64 `path:"id"`
}

func (s *server) push() {
	const whose = "Your own, or as an administrator those of a user whom you manage."
	handle(s, route{method: http.MethodGet, path: "/users/{name}/push", role: auth.Viewer, summary: "List push subscriptions", description: whose},
		func(ctx context.Context, in *UserPath) (*answer[notify.PushState], error) {
			return reply(s.centre.PushState(ctx, in.Name))
		})

	handle(s, route{
		method: http.MethodPost, path: "/users/{name}/push", role: auth.Viewer, summary: "Add a push subscription", description: whose, status: http.StatusCreated,
	}, func(ctx context.Context, in *subscriptionRequest) (*answer[notify.Subscription], error) {
		return reply(s.centre.Subscribe(ctx, in.Name, in.Body.Endpoint, in.Body.Keys))
	})

	handle(s, route{method: http.MethodDelete, path: "/users/{name}/push/{id}", role: auth.Viewer, summary: "Remove a push subscription", description: whose},
		func(ctx context.Context, in *subscriptionPath) (*nothing, error) {
			return nil, s.centre.Unsubscribe(ctx, in.Name, in.ID)
		})
}
