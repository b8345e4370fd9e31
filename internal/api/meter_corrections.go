package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
)

type reviewQuery struct {
	Paging
	Site    string `query:"site" doc:"Without it, all of your sites"`
	Address string `query:"address" doc:"Without it, all meters"`
}

func (q *reviewQuery) meter() centre.MeterRef {
	return centre.MeterRef{Site: q.Site, Address: q.Address}
}

type findingList struct {
	Findings []centre.Finding `json:"findings"`
	Next     string           `json:"next,omitempty"`
}

type correctionList struct {
	Corrections []centre.Correction `json:"corrections"`
	Next        string              `json:"next,omitempty"`
}

type exchangeRequest struct {
	PointPath
	Body centre.Exchange
}

type decisionRequest struct {
	PointPath
	Body centre.Decision
}

type withdrawalRequest struct {
	PointPath
	ID   int64 `path:"id"`
	Body struct {
		Reason string `json:"reason"`
	}
}

func (s *server) meterCorrections() {
	handle(s, route{
		method: http.MethodGet, path: "/meters/findings", role: auth.Viewer, summary: "List readings to review",
		description: "Misreadings, spikes, resets and jumps on which nobody has decided, newest first.",
	}, func(ctx context.Context, in *reviewQuery) (*answer[findingList], error) {
		findings, next, err := s.centre.Findings(ctx, in.meter(), in.page())
		return reply(findingList{findings, next}, err)
	})

	handle(s, route{
		method: http.MethodGet, path: "/meters/corrections", role: auth.Viewer, summary: "List corrections of meters",
		description: "The audit trail of exchanges, decisions and withdrawals, newest first.",
	}, func(ctx context.Context, in *reviewQuery) (*answer[correctionList], error) {
		corrections, next, err := s.centre.Corrections(ctx, in.meter(), in.page())
		return reply(correctionList{corrections, next}, err)
	})

	handle(s, route{
		method: http.MethodPost, path: pointPath + "/exchanges", role: auth.Operator, summary: "Record a meter exchange",
		description: "One that does not fit the readings around it gets 409, unless it is forced.", status: http.StatusCreated,
	}, func(ctx context.Context, in *exchangeRequest) (*answer[centre.Correction], error) {
		return reply(s.centre.RecordExchange(ctx, centre.MeterRef{Site: in.Site, Address: in.Address}, in.Body))
	})

	handle(s, route{
		method: http.MethodPost, path: pointPath + "/decisions", role: auth.Operator, summary: "Decide on a reading", status: http.StatusCreated,
	}, func(ctx context.Context, in *decisionRequest) (*answer[centre.Correction], error) {
		return reply(s.centre.Decide(ctx, centre.MeterRef{Site: in.Site, Address: in.Address}, in.Body))
	})

	handle(s, route{
		method: http.MethodPost, path: pointPath + "/corrections/{id}/withdraw", role: auth.Operator, summary: "Withdraw a correction",
		description: "Takes back an exchange or a decision. Its entry stays in the audit trail.", status: http.StatusCreated,
	}, func(ctx context.Context, in *withdrawalRequest) (*answer[centre.Correction], error) {
		return reply(s.centre.Withdraw(ctx, centre.MeterRef{Site: in.Site, Address: in.Address}, in.ID, in.Body.Reason))
	})
}
