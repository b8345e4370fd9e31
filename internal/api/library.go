package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/ics"
	"github.com/lzh-scada/lzh/internal/library"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/template"
)

// ItemPath names a shared calendar or a template.
type ItemPath struct {
	Name string `path:"name"`
}

type calendarUpload struct {
	ItemPath
	OwnBody
	Day      string `query:"day" doc:"What its days are. Default: vacation"`
	Timezone string `query:"timezone" doc:"In which its times become dates. Default: Europe/Berlin"`
	Preview  bool   `query:"preview" doc:"Only read it"`
}

type templateUpload struct {
	ItemPath
	OwnBody
}

type followPath struct {
	SitePath
	ItemPath
}

type sharedCalendarList struct {
	Calendars []centre.SharedCalendar `json:"calendars"`
}

type programTemplateList struct {
	Templates []centre.ProgramTemplate `json:"templates"`
}

func (s *server) library() {
	const everyUser = "It changes every site that uses it, at each of which you must be an engineer."
	handle(s, route{method: http.MethodGet, path: "/calendars", role: auth.Viewer, summary: "List shared calendars"},
		func(ctx context.Context, _ *nothing) (*answer[sharedCalendarList], error) {
			calendars, err := s.centre.SharedCalendars(ctx)
			return reply(sharedCalendarList{calendars}, err)
		})

	handle(s, route{
		method: http.MethodPut, path: "/calendars/{name}", role: auth.Engineer, summary: "Upload a shared calendar", description: everyUser,
		body: &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"text/calendar": {Schema: &huma.Schema{Type: huma.TypeString}}}},
	}, func(ctx context.Context, in *calendarUpload) (*answer[ics.Result], error) {
		data, err := in.read(ics.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveSharedCalendar(ctx, in.Name, centre.CalendarUpload{Data: data, Kind: calendar.Kind(in.Day), Timezone: in.Timezone, Preview: in.Preview}))
	})

	for method, summary := range map[string]string{http.MethodPut: "Follow a shared calendar", http.MethodDelete: "Stop following a shared calendar"} {
		handle(s, route{method: method, path: "/sites/{site}/calendars/{name}", role: auth.Engineer, summary: summary},
			func(ctx context.Context, in *followPath) (*nothing, error) {
				return nil, s.centre.FollowCalendar(ctx, in.Site, in.Name, method == http.MethodPut)
			})
	}

	handle(s, route{method: http.MethodGet, path: "/program-templates", role: auth.Viewer, summary: "List program templates"},
		func(ctx context.Context, _ *nothing) (*answer[programTemplateList], error) {
			templates, err := s.centre.ProgramTemplates(ctx)
			return reply(programTemplateList{templates}, err)
		})

	handle(s, route{
		method: http.MethodPut, path: "/program-templates/{name}", role: auth.Engineer, summary: "Save a program template",
		description: everyUser, body: documentBody[template.Template](s),
	}, func(ctx context.Context, in *templateUpload) (*nothing, error) {
		data, err := in.read(1 << 20)
		if err != nil {
			return nil, err
		}
		return nil, s.centre.SaveProgramTemplate(ctx, in.Name, data)
	})

	for path, kind := range map[string]library.Kind{"/calendars/{name}": library.Calendar, "/program-templates/{name}": library.Template} {
		handle(s, route{method: http.MethodDelete, path: path, role: auth.Engineer, summary: "Delete an unused " + string(kind)},
			func(ctx context.Context, in *ItemPath) (*nothing, error) {
				return nil, s.centre.DeleteFromLibrary(ctx, kind, in.Name)
			})
	}
}
