package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// maxSelection is the size in bytes of a body that may name all points of a site.
const maxSelection = 8 << 20

// PointCells are keys of a point as people type them.
type PointCells struct {
	Cells   pointlist.Cells `json:"cells" doc:"Keys such as limits.alarm_high, each with its value as a point list has it. An empty one resets its key"`
	Decimal string          `json:"decimal,omitempty" enum:"point,comma" default:"point" doc:"The decimal mark in numbers such as 1.234"`
}

func (c PointCells) mark() tabular.Decimal {
	if c.Decimal == "comma" {
		return tabular.DecimalComma
	}
	return tabular.DecimalPoint
}

// PointSelection names points of a site.
type PointSelection struct {
	Addresses []string `json:"addresses" minItems:"1" nullable:"false"`
}

type pointsEdit struct {
	PointSelection
	PointCells
}

func (s *server) pointEdits() {
	const path, kept = "/sites/{site}/points", "History stays stored, and a point that is added with the address has it again."

	handle(s, route{method: http.MethodPost, path: path, role: auth.Engineer, summary: "Add a point", status: http.StatusCreated, maxBody: maxPart},
		func(ctx context.Context, in *struct {
			SiteChange
			Body PointCells
		}) (*saved, error) {
			return reply(s.centre.AddPoint(ctx, in.basis(), in.Body.Cells, in.Body.mark()))
		})

	handle(s, route{
		method: http.MethodPatch, path: path, role: auth.Engineer, summary: "Edit points", maxBody: maxSelection,
		description: "Gives the keys the same values at each of the points, or changes nothing.",
	}, func(ctx context.Context, in *struct {
		SiteChange
		Body pointsEdit
	}) (*saved, error) {
		return reply(s.centre.EditPoints(ctx, in.basis(), in.Body.Addresses, in.Body.Cells, in.Body.mark()))
	})

	handle(s, route{method: http.MethodDelete, path: pointPath, role: auth.Engineer, summary: "Remove a point", description: kept},
		func(ctx context.Context, in *struct {
			SiteChange
			Address string `path:"address"`
		}) (*saved, error) {
			return reply(s.centre.RemovePoints(ctx, in.basis(), []string{in.Address}))
		})

	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/point-removals", role: auth.Engineer, summary: "Remove points", maxBody: maxSelection,
		description: "All or none. " + kept,
	}, func(ctx context.Context, in *struct {
		SiteChange
		Body PointSelection
	}) (*saved, error) {
		return reply(s.centre.RemovePoints(ctx, in.basis(), in.Body.Addresses))
	})
}
