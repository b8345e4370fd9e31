// Package api serves the REST API. Its handlers parse, call the centre and render.
package api

import (
	"context"
	"log/slog"
	"net/http"
	"reflect"
	"strings"
	"sync/atomic"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/audit"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
)

// Prefix is the path under which the API is mounted.
const Prefix = "/api/v1"

type server struct {
	centre *centre.Centre
	log    *slog.Logger
	huma   huma.API

	intake  atomic.Int64 // the bytes of the bodies under way
	sockets sockets
}

// New returns the API, to be mounted at Prefix.
func New(c *centre.Centre, version string, log *slog.Logger) http.Handler {
	s := &server{centre: c, log: log}
	router := chi.NewRouter()
	router.NotFound(func(w http.ResponseWriter, r *http.Request) {
		s.refuse(w, r, fault.New(fault.NotFound, "there is no such route; %s/openapi.json lists them", Prefix))
	})
	router.MethodNotAllowed(func(w http.ResponseWriter, r *http.Request) {
		newProblem(http.StatusMethodNotAllowed, "this route does not take "+r.Method).write(w)
	})

	config := huma.DefaultConfig("lzh", version)
	config.Info.Description = "Times go out as RFC 3339 with the offset of the site's zone. One that comes in without an offset is in that zone."
	config.Servers = []*huma.Server{{URL: Prefix}}
	config.OpenAPIPath, config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", "", nil
	config.Components.Schemas = newRegistry()
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
	config.Transformers = []huma.Transformer{ownProblem}
	config.Security = []map[string][]string{{"token": {}}}

	private := router.With(gate.RequireLogin(c, s.refuse))
	s.huma = humachi.New(private, config)
	s.sites()
	s.diagnosis()
	s.discovery()
	s.gatewayEdits()
	s.nodes()
	s.points()
	s.commands()
	s.overrides()
	s.parameters()
	s.siteLog()
	s.logbook()
	s.engineering()
	s.programs()
	s.calendar()
	s.library()
	s.exports()
	s.readings()
	s.history()
	s.trendViews()
	s.meters()
	s.meterCorrections()
	s.energy()
	s.weather()
	s.alarms()
	s.alarmActions()
	s.alarmJournal()
	s.maintenance()
	s.notification()
	s.schematics()
	s.accounts()
	s.auditTrail()
	s.system(version)
	s.push()
	s.search()
	s.live(private)
	router.Get("/openapi.json", s.describe())
	return router
}

// route describes an operation.
type route struct {
	method, path string
	role         auth.Role // the least that can get anything but a refusal
	summary      string
	description  string
	status       int               // of success; 0: 200, or 204 with no body
	maxBody      int64             // of JSON, in bytes; 0: maxJSON
	body         *huma.RequestBody // of a handler that reads its body itself
	response     *huma.Response    // of a handler that writes its answer itself
	trace        trace
}

// handle registers an operation.
func handle[In, Out any](s *server, r route, handler func(context.Context, *In) (*Out, error)) {
	huma.Register(s.huma, s.operation(r), func(ctx context.Context, in *In) (*Out, error) {
		out, err := handler(ctx, in)
		if err != nil {
			return nil, s.problemOf(ctx, err)
		}
		audit.Succeed(ctx)
		return out, nil
	})
	if r.body != nil {
		// huma would parse a body that its operation describes, so describe it on a copy.
		item := s.huma.OpenAPI().Paths[r.path]
		described := &item.Post
		switch r.method {
		case http.MethodPut:
			described = &item.Put
		case http.MethodPatch:
			described = &item.Patch
		}
		*described = new(**described)
		(*described).RequestBody = r.body
	}
}

func (s *server) operation(r route) huma.Operation {
	op := huma.Operation{
		OperationID: strings.ToLower(strings.NewReplacer(" ", "-", "'", "").Replace(r.summary)),
		Method:      r.method, Path: r.path, Summary: r.summary, DefaultStatus: r.status,
		Description:  strings.TrimSpace(r.description + " Needs the role " + string(r.role) + "."),
		MaxBodyBytes: -1, // admitted has a limit
		Middlewares:  huma.Middlewares{s.audited(r), s.admitted(r)},
	}
	if r.response != nil {
		op.Responses = map[string]*huma.Response{"200": r.response}
	}
	return op
}

// admitted turns away a request that lacks the rights, or whose body is past a limit.
func (s *server) admitted(r route) func(huma.Context, func(huma.Context)) {
	return func(ctx huma.Context, next func(huma.Context)) {
		request, w := humachi.Unwrap(ctx)
		body := &intake{ReadCloser: request.Body, all: &s.intake}
		defer body.release()
		request.Body = body
		// The centre checks again; asking it first spares reading the body of a request that must fail.
		err := centre.Authorize(ctx.Context(), r.role, ctx.Param("site"))
		if err == nil && r.body == nil && ctx.Operation().RequestBody != nil {
			request.Header.Set("Content-Type", "application/json") // curl -d calls it a form
			err = limitJSON(w, request, max(r.maxBody, maxJSON))
		}
		if err != nil {
			s.refuse(w, request, err)
			return
		}
		next(ctx)
	}
}

// answer is the output of an operation that answers with JSON.
type answer[T any] struct{ Body T }

func reply[T any](body T, err error) (*answer[T], error) { return &answer[T]{body}, err }

// nothing is the input or output of an operation that has none.
type nothing struct{}

// SitePath names a site. Like all embedded inputs, it is exported so that huma can fill it.
type SitePath struct {
	Site string `path:"site"`
}

// PointPath names a point.
type PointPath struct {
	SitePath
	Address string `path:"address"`
}

const pointPath = "/sites/{site}/points/{address}"

// Paging asks for a page of a list.
type Paging struct {
	Cursor string `query:"cursor" doc:"The next of the page before"`
	Limit  int    `query:"limit" minimum:"0" doc:"The most items on a page; each list has its own upper bound"`
}

func (p Paging) page() centre.Page { return centre.Page(p) }

// Refuse answers a request outside the API with a problem.
func Refuse(log *slog.Logger) gate.Refuser { return (&server{log: log}).refuse }

func schemaOf[T any](s *server) *huma.Schema {
	return s.huma.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[T](), true, "")
}

// documentBody describes a body that package document reads.
func documentBody[T any](s *server) *huma.RequestBody {
	schema := schemaOf[T](s)
	return &huma.RequestBody{
		Required: true, Description: "YAML or JSON, up to " + size(document.MaxBytes),
		Content: map[string]*huma.MediaType{"application/json": {Schema: schema}, "application/yaml": {Schema: schema}},
	}
}
