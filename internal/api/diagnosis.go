package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/site"
)

type driverList struct {
	Drivers []centre.Protocol `json:"drivers"`
}

type gatewayList struct {
	Gateways []centre.Gateway `json:"gateways"`
}

type frameList struct {
	Frames []centre.Frame `json:"frames"`
}

// DeviceLine names a device's line.
type DeviceLine struct {
	SitePath
	Device string `path:"device"`
}

// GatewayLine names a gateway's line.
type GatewayLine struct {
	SitePath
	Gateway int `path:"gateway" doc:"Its place in the site document, from 1"`
}

// FramesAfter asks for the frames that the caller has not seen.
type FramesAfter struct {
	After uint64 `query:"after" doc:"The number of the last frame seen"`
}

const framesKept = "Frames are kept from the first request until 30 seconds after the last, the newest 500 at most."

func (s *server) diagnosis() {
	handle(s, route{method: http.MethodGet, path: "/drivers", role: auth.Viewer, summary: "List protocols"},
		func(ctx context.Context, _ *nothing) (*answer[driverList], error) {
			protocols, err := s.centre.Protocols(ctx)
			return reply(driverList{protocols}, err)
		})

	handle(s, route{
		method: http.MethodPost, path: "/sites/{site}/device-tests", role: auth.Engineer, summary: "Test a connection",
		description: "The device need not be in the site document. Nothing is stored, and nothing in the device is changed.",
		body:        documentBody[site.Trial](s),
	}, func(ctx context.Context, in *SiteBody) (*answer[centre.DeviceTest], error) {
		data, err := in.read(maxJSON)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.TestDevice(ctx, in.Site, data))
	})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/devices/{device}/diagnosis", role: auth.Viewer, summary: "Diagnose a device"},
		func(ctx context.Context, in *DeviceLine) (*answer[centre.Diagnosis], error) {
			return reply(s.centre.Diagnose(ctx, in.Site, centre.Line{Device: in.Device}))
		})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/devices/{device}/frames", role: auth.Engineer, summary: "Trace a device", description: framesKept},
		func(ctx context.Context, in *struct {
			DeviceLine
			FramesAfter
		}) (*answer[frameList], error) {
			frames, err := s.centre.Frames(ctx, in.Site, centre.Line{Device: in.Device}, in.After)
			return reply(frameList{frames}, err)
		})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/gateways", role: auth.Viewer, summary: "List gateways"},
		func(ctx context.Context, in *SitePath) (*answer[gatewayList], error) {
			gateways, err := s.centre.Gateways(ctx, in.Site)
			return reply(gatewayList{gateways}, err)
		})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/gateways/{gateway}/diagnosis", role: auth.Viewer, summary: "Diagnose a gateway"},
		func(ctx context.Context, in *GatewayLine) (*answer[centre.Diagnosis], error) {
			return reply(s.centre.Diagnose(ctx, in.Site, centre.Line{Gateway: in.Gateway}))
		})

	handle(s, route{method: http.MethodGet, path: "/sites/{site}/gateways/{gateway}/frames", role: auth.Engineer, summary: "Trace a gateway", description: framesKept},
		func(ctx context.Context, in *struct {
			GatewayLine
			FramesAfter
		}) (*answer[frameList], error) {
			frames, err := s.centre.Frames(ctx, in.Site, centre.Line{Gateway: in.Gateway}, in.After)
			return reply(frameList{frames}, err)
		})
}
