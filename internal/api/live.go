package api

import (
	"context"
	"net/http"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/danielgtaylor/huma/v2"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
)

const (
	// heartbeat is the longest silence. A browser cannot see pings, so an empty update tells it that
	// the line is alive.
	heartbeat = 5 * time.Second
	// breather is the least time between two updates, which lets changes gather.
	breather = 40 * time.Millisecond
	// sendPatience is how long a client may leave an update unread before it is dropped.
	sendPatience = 30 * time.Second
	// statusNoRights closes the socket of a client whose login has ended or whose rights have shrunk.
	statusNoRights websocket.StatusCode = 4401
)

func (s *server) live(router chi.Router) {
	router.Get("/live", s.serveLive)
	text := &huma.Schema{Type: huma.TypeString}
	scopes := &huma.Schema{Type: huma.TypeString, Default: centre.AllAlarms, Enum: []any{centre.AllAlarms, centre.AlarmsOfPoints, centre.NoAlarms}}
	s.huma.OpenAPI().AddOperation(&huma.Operation{
		OperationID: "follow-live-values", Method: http.MethodGet, Path: "/live", Summary: "Follow live values and alarms",
		Description: "A websocket. It sends a snapshot, then changes, and an empty update after five quiet seconds. Needs the role viewer.",
		Parameters: []*huma.Param{
			{Name: "site", In: "query", Schema: text, Description: "Without it, no points, and the alarms of all your sites"},
			{Name: "address", In: "query", Schema: &huma.Schema{Type: huma.TypeArray, Items: text}, Description: "Only these points; may be repeated"},
			{Name: "alarms", In: "query", Schema: scopes, Description: "With points, only the alarms of the points followed. The tally always comes"},
		},
		Responses: map[string]*huma.Response{"101": {
			Description: "Each message is an update",
			Content:     map[string]*huma.MediaType{"application/json": {Schema: schemaOf[centre.Update](s)}},
		}},
	})
}

func (s *server) serveLive(w http.ResponseWriter, r *http.Request) {
	leave, err := s.sockets.admit(auth.From(r.Context()).Name)
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	defer leave()
	query := r.URL.Query()
	filter := centre.FeedFilter{Site: query.Get("site"), Addresses: query["address"], Alarms: centre.AlarmScope(query.Get("alarms"))}
	feed, err := s.centre.Follow(r.Context(), filter)
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	defer feed.Close()
	socket, err := websocket.Accept(w, r, nil) // refuses another site's page by its Origin
	if err != nil {
		return // Accept has answered
	}
	defer func() { _ = socket.CloseNow() }()

	err = s.stream(r.WithContext(socket.CloseRead(r.Context())), socket, feed)
	if kind := fault.KindOf(err); kind == fault.Unauthenticated || kind == fault.Forbidden {
		_ = socket.Close(statusNoRights, "the login has ended or lacks the rights")
	}
}

// stream sends updates until the client goes or loses its rights.
func (s *server) stream(r *http.Request, socket *websocket.Conn, feed *centre.Feed) error {
	quiet := time.NewTimer(heartbeat)
	defer quiet.Stop()
	for due, before := true, auth.From(r.Context()); ; {
		who, err := gate.Identify(s.centre, r)
		if err != nil {
			return err
		}
		if !who.Covers(before) { // its alarms would go on showing as they last were
			return fault.New(fault.Forbidden, "%s has lost a site", who.Name)
		}
		before = who
		update, err := feed.Next(auth.With(r.Context(), who))
		if err != nil {
			return err
		}
		if due || !update.Empty() {
			if err := send(r.Context(), socket, update); err != nil {
				return err
			}
			quiet.Reset(heartbeat)
		}
		time.Sleep(breather)
		select {
		case <-feed.Changed():
			due = false
		case <-quiet.C:
			due = true
		case <-r.Context().Done():
			return r.Context().Err()
		}
	}
}

func send(ctx context.Context, socket *websocket.Conn, update centre.Update) error {
	ctx, cancel := context.WithTimeout(ctx, sendPatience)
	defer cancel()
	return wsjson.Write(ctx, socket, update)
}
