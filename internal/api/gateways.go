package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/site"
)

// GatewayChange names the gateway that a change is for.
type GatewayChange struct {
	SiteChange
	Gateway int `path:"gateway" doc:"Its place in the site document, from 1"`
}

func (s *server) gatewayEdits() {
	const path = "/sites/{site}/gateways"
	handle(s, route{method: http.MethodPost, path: path, role: auth.Engineer, summary: "Add a gateway", status: http.StatusCreated, body: documentBody[site.Gateway](s)},
		func(ctx context.Context, in *SiteChangeBody) (*saved, error) {
			data, err := in.read(maxPart)
			if err != nil {
				return nil, err
			}
			return reply(s.centre.AddGateway(ctx, in.basis(), data))
		})

	handle(s, route{method: http.MethodPut, path: path + "/{gateway}", role: auth.Engineer, summary: "Replace a gateway", body: documentBody[site.Gateway](s)},
		func(ctx context.Context, in *struct {
			GatewayChange
			OwnBody
		}) (*saved, error) {
			data, err := in.read(maxPart)
			if err != nil {
				return nil, err
			}
			return reply(s.centre.ReplaceGateway(ctx, in.basis(), in.Gateway, data))
		})

	handle(s, route{method: http.MethodDelete, path: path + "/{gateway}", role: auth.Engineer, summary: "Remove a gateway"},
		func(ctx context.Context, in *GatewayChange) (*saved, error) {
			return reply(s.centre.RemoveGateway(ctx, in.basis(), in.Gateway))
		})
}
