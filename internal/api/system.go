package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
)

type systemState struct {
	Version string `json:"version"`
	centre.System
}

func (s *server) system(version string) {
	handle(s, route{method: http.MethodGet, path: "/system", role: auth.Admin, summary: "Read the installation's state", description: "Needs all sites."},
		func(ctx context.Context, _ *nothing) (*answer[systemState], error) {
			state, err := s.centre.System(ctx)
			return reply(systemState{version, state}, err)
		})
}
