package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/simulate"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

// ProgramPath names a program.
type ProgramPath struct {
	SitePath
	Program string `path:"program"`
}

const programPath = "/sites/{site}/programs/{program}"

type programChange struct {
	ProgramPath
	Activation
	OwnBody
}

// SiteBody is the input of an operation on a site that reads its body itself.
type SiteBody struct {
	SitePath
	OwnBody
}

type programList struct {
	Programs []centre.Program `json:"programs"`
}

type versionList struct {
	Versions []sitestore.Version `json:"versions"`
}

func (s *server) programs() {
	handle(s, route{method: http.MethodGet, path: "/sites/{site}/programs", role: auth.Viewer, summary: "List programs"},
		func(ctx context.Context, in *SitePath) (*answer[programList], error) {
			programs, err := s.centre.Programs(ctx, in.Site)
			return reply(programList{programs}, err)
		})

	handle(s, route{method: http.MethodGet, path: programPath, role: auth.Viewer, summary: "Get a program"},
		func(ctx context.Context, in *ProgramPath) (*answer[centre.Program], error) {
			return reply(s.centre.Program(ctx, in.Site, in.Program))
		})

	handle(s, route{
		method: http.MethodPut, path: programPath, role: auth.Engineer, summary: "Save a program",
		description: "The change becomes a revision of the site document.", body: documentBody[program.Program](s),
	}, func(ctx context.Context, in *programChange) (*answer[centre.Change], error) {
		data, err := in.read(document.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveProgram(ctx, in.Site, in.Program, data, in.At))
	})

	handle(s, route{method: http.MethodDelete, path: programPath, role: auth.Engineer, summary: "Delete a program"},
		func(ctx context.Context, in *programChange) (*answer[centre.Change], error) {
			return reply(s.centre.DeleteProgram(ctx, in.Site, in.Program, in.At))
		})

	for _, action := range []struct{ path, summary string }{{"/start", "Start a program"}, {"/stop", "Stop a program"}} {
		handle(s, route{method: http.MethodPost, path: programPath + action.path, role: auth.Operator, summary: action.summary},
			func(ctx context.Context, in *ProgramPath) (*answer[centre.Program], error) {
				return reply(s.centre.SwitchProgram(ctx, in.Site, in.Program, action.path == "/start"))
			})
	}

	handle(s, route{method: http.MethodGet, path: programPath + "/versions", role: auth.Viewer, summary: "List a program's versions"},
		func(ctx context.Context, in *ProgramPath) (*answer[versionList], error) {
			versions, err := s.centre.ProgramVersions(ctx, in.Site, in.Program)
			return reply(versionList{versions}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/dry-run", role: auth.Operator, summary: "Run a site in virtual time", trace: never,
		description: "Tells what would be switched and when. Nothing reaches a device.", body: documentBody[centre.DryRun](s),
	}, func(ctx context.Context, in *SiteBody) (*answer[simulate.Result], error) {
		data, err := in.read(document.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.DryRun(ctx, in.Site, data))
	})
}
