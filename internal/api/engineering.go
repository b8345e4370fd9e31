package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
)

// maxPart is the size in bytes of the largest body that is a part of a site document.
const maxPart = 1 << 20

// SiteChange names the site that a change is for, and what its author has seen of it.
type SiteChange struct {
	SitePath
	Revision int `query:"revision" minimum:"0" doc:"The revision that the change was made from. If a later one has changed the same point, device or setting, the answer is 409"`
}

func (in SiteChange) basis() centre.Basis { return centre.Basis{Site: in.Site, Revision: in.Revision} }

// SiteChangeBody is a SiteChange whose handler reads the body itself.
type SiteChangeBody struct {
	SiteChange
	OwnBody
}

type saved = answer[centre.Saved]

func (s *server) engineering() {
	s.siteSettings()
	s.deviceEdits()
	s.pointEdits()
	s.pointLists()
	s.revisions()
	s.siteFiles()
}

func (s *server) siteSettings() {
	handle(s, route{
		method: http.MethodPost, path: "/sites", role: auth.Engineer, summary: "Create a site", status: http.StatusCreated,
		description: "Unlike PUT, it never replaces a site.", body: documentBody[site.Document](s),
	}, func(ctx context.Context, in *struct{ OwnBody }) (*answer[*site.Document], error) {
		data, err := in.read(document.MaxBytes)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.CreateSite(ctx, data))
	})

	handle(s, route{
		method: http.MethodPatch, path: "/sites/{site}", role: auth.Engineer, summary: "Change a site's settings",
		description: "Keys that are left out stay, null resets one, and a list is replaced whole.", body: documentBody[site.Settings](s),
	}, func(ctx context.Context, in *SiteChangeBody) (*saved, error) {
		patch, err := in.read(maxPart)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.ChangeSettings(ctx, in.basis(), patch))
	})

	handle(s, route{
		method: http.MethodDelete, path: "/sites/{site}", role: auth.Admin, summary: "Remove a site",
		description: "It must have no points, devices, programs or open alarms. Nothing stored is deleted: a site that is saved with its id has it all again.",
	}, func(ctx context.Context, in *SitePath) (*nothing, error) {
		return nil, s.centre.RemoveSite(ctx, in.Site)
	})
}

// DeviceChange names the device that a change is for.
type DeviceChange struct {
	SiteChange
	Device string `path:"device"`
}

func (s *server) deviceEdits() {
	const path = "/sites/{site}/devices"
	save := func(ctx context.Context, basis centre.Basis, id string, body *OwnBody) (*saved, error) {
		data, err := body.read(maxPart)
		if err != nil {
			return nil, err
		}
		return reply(s.centre.SaveDevice(ctx, basis, id, data))
	}

	handle(s, route{method: http.MethodPost, path: path, role: auth.Engineer, summary: "Add a device", status: http.StatusCreated, body: documentBody[site.Device](s)},
		func(ctx context.Context, in *SiteChangeBody) (*saved, error) {
			return save(ctx, in.basis(), "", &in.OwnBody)
		})

	handle(s, route{method: http.MethodPut, path: path + "/{device}", role: auth.Engineer, summary: "Replace a device", body: documentBody[site.Device](s)},
		func(ctx context.Context, in *struct {
			DeviceChange
			OwnBody
		}) (*saved, error) {
			return save(ctx, in.basis(), in.Device, &in.OwnBody)
		})

	handle(s, route{method: http.MethodDelete, path: path + "/{device}", role: auth.Engineer, summary: "Remove a device", description: "One with points gets 409."},
		func(ctx context.Context, in *DeviceChange) (*saved, error) {
			return reply(s.centre.RemoveDevice(ctx, in.basis(), in.Device))
		})
}
