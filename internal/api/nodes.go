package api

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/coder/websocket"
	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/site"
)

type nodeList struct {
	Nodes []centre.Node `json:"nodes"`
}

type enrolment struct {
	centre.Saved
	Token   string `json:"token" doc:"It cannot be had again"`
	Command string `json:"command" doc:"Starts the node, in a POSIX shell"`
}

func (s *server) nodes() {
	handle(s, route{method: http.MethodGet, path: "/nodes", role: auth.Viewer, summary: "List building nodes"},
		func(ctx context.Context, in *struct {
			Site string `query:"site"`
		}) (*answer[nodeList], error) {
			nodes, err := s.centre.Nodes(ctx, in.Site)
			return reply(nodeList{nodes}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/node", role: auth.Engineer, summary: "Enrol a building node", status: http.StatusCreated,
		description: "The centre stops running the site, and the tokens of earlier enrolments end.",
	}, func(ctx context.Context, in *struct {
		SitePath
		Body struct {
			Centre string `json:"centre" doc:"The address at which the building reaches the centre"`
		}
	}) (*answer[enrolment], error) {
		address, err := site.ParseCentre(in.Body.Centre)
		if err != nil {
			return nil, fault.New(fault.Invalid, "centre: %v", err)
		}
		token, saved, err := s.centre.EnrolNode(ctx, in.Site)
		command := "LZH_TOKEN=" + token + " lzh node --data /var/lib/lzh-node --centre " + shellWord(address.String()) + " --site " + shellWord(in.Site)
		return reply(enrolment{saved, token, command}, err)
	})

	handle(s, route{
		method: http.MethodPatch, path: "/sites/{site}/node", role: auth.Engineer, summary: "Change a connection profile",
		description: "Keys that are left out stay as they are, and null resets one.", body: documentBody[site.Link](s),
	}, func(ctx context.Context, in *SiteChangeBody) (*saved, error) {
		data, err := in.read(maxPart)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.ChangeLink(ctx, in.basis(), data))
	})

	handle(s, route{method: http.MethodDelete, path: "/sites/{site}/node", role: auth.Engineer, summary: "Run a site in the centre again"},
		func(ctx context.Context, in *SitePath) (*nothing, error) {
			return nil, s.centre.WithdrawNode(ctx, in.Site)
		})

	handle(s, route{
		method: http.MethodGet, path: "/sites/{site}/link", role: auth.Node, summary: "Call as a building node",
		description: "A websocket with the subprotocol " + link.Protocol + ", for lzh node.",
	}, func(ctx context.Context, in *SitePath) (*huma.StreamResponse, error) {
		line, err := s.centre.OpenNodeLine(ctx, in.Site)
		return &huma.StreamResponse{Body: func(ctx huma.Context) { s.serveNode(ctx, line) }}, err
	})
}

func shellWord(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

func (s *server) serveNode(ctx huma.Context, line centre.NodeLine) {
	r, w := humachi.Unwrap(ctx)
	socket, err := websocket.Accept(w, r, &websocket.AcceptOptions{Subprotocols: []string{link.Protocol}, CompressionMode: websocket.CompressionNoContextTakeover})
	if err != nil {
		return // Accept has answered
	}
	conn := link.NewConn(r.Context(), socket)
	defer conn.Close()
	if socket.Subprotocol() != link.Protocol {
		conn.HangUp(link.Message{Refusal: "this centre speaks " + link.Protocol})
		return
	}
	go func() {
		for conn.Wait(link.Pulse) {
			if _, err := gate.Identify(s.centre, r); fault.KindOf(err) == fault.Unauthenticated {
				conn.End(errors.New("its token has ended"))
			}
		}
	}()
	line.Serve(conn, gate.Client(r).String())
}
