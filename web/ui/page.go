package ui

import (
	"context"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/web/locale"
)

// Section is a part of the navigation.
type Section int

// The sections.
const (
	Plant Section = iota + 1 // without a site, the list of sites
	Points
	Meters
	Energy
	Programs
	Calendar
	Alarms
	Overrides
	Notification
)

// Page describes a page to the shell.
type Page struct {
	Title   string
	Section Section
	Site    *site.Document // whose points and alarms the page follows; nil: the alarms of all
	Scripts []string       // in assets/js
	Styles  []string       // in assets
}

func (p Page) windowTitle() string {
	if p.Site != nil {
		return p.Title + " · " + p.Site.Title() + " · lzh"
	}
	return p.Title + " · lzh"
}

// Link is an entry of a navigation.
type Link struct {
	Text, Href string
	Current    bool
}

func (p Page) mainLinks(ctx context.Context) []Link {
	links := []Link{
		{locale.T(ctx, "nav.sites"), "/", p.Site != nil || p.Section == Plant},
		{locale.T(ctx, "nav.alarms"), "/alarms", p.Site == nil && p.Section == Alarms},
		{locale.T(ctx, "nav.energy"), "/energy", p.Site == nil && p.Section == Energy},
		{locale.T(ctx, "nav.overrides"), "/overrides", p.Section == Overrides},
	}
	if administersAll(ctx) {
		links = append(links, Link{locale.T(ctx, "nav.notification"), "/notification", p.Section == Notification})
	}
	return links
}

func administersAll(ctx context.Context) bool { return auth.From(ctx).May(auth.Admin, auth.AllSites) }

func (p Page) siteLinks(ctx context.Context) []Link {
	base := SitePath(p.Site.ID)
	return []Link{
		{locale.T(ctx, "nav.plant"), base, p.Section == Plant},
		{locale.T(ctx, "nav.points"), base + "/points", p.Section == Points},
		{locale.T(ctx, "nav.meters"), base + "/meters", p.Section == Meters},
		{locale.T(ctx, "nav.energy"), base + "/energy", p.Section == Energy},
		{locale.T(ctx, "nav.programs"), base + "/programs", p.Section == Programs},
		{locale.T(ctx, "nav.calendar"), base + "/calendar", p.Section == Calendar},
		{locale.T(ctx, "nav.alarms"), "/alarms?site=" + p.Site.ID, p.Section == Alarms},
	}
}

// shellModules are what shell.js imports. Naming them in the page spares a phone the round trips.
var shellModules = []string{"alarm-sound.js", "api.js", "dom.js", "format.js", "i18n.js", "live.js", "tally.js", "values.js"}
