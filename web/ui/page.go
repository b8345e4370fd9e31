package ui

import (
	"context"
	"net/url"
	"slices"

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
	Logbook
	Engineering
	Search
	Labels
)

// Page describes a page to the shell.
type Page struct {
	Title   string
	Section Section
	Site    *site.Document // whose points and alarms the page follows; nil: the alarms of all
	Scripts []string       // in assets/js
	Styles  []string       // in assets

	preloads []string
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
	return []Link{
		{locale.T(ctx, "nav.sites"), "/", p.Site != nil || p.Section == Plant},
		{locale.T(ctx, "nav.alarms"), "/alarms", p.Site == nil && p.Section == Alarms},
		{locale.T(ctx, "nav.energy"), "/energy", p.Site == nil && p.Section == Energy},
		{locale.T(ctx, "nav.overrides"), "/overrides", p.Section == Overrides},
	}
}

// menuLinks are in the user's menu.
func menuLinks(ctx context.Context) (links []Link) {
	add := func(text, href string) { links = append(links, Link{Text: text, Href: href}) }
	if administersAll(ctx) {
		add(locale.T(ctx, "nav.notification"), "/notification")
		add(locale.T(ctx, "system.title"), "/system")
	}
	if auth.From(ctx).Role.Includes(auth.Admin) {
		add(locale.T(ctx, "accounts.title"), "/users")
	}
	add(locale.T(ctx, "nodes.title"), "/nodes")
	add(locale.T(ctx, "phone.title"), "/phone")
	add(locale.T(ctx, "reference.title"), "/reference")
	add(locale.T(ctx, "password.title"), "/password")
	add(locale.T(ctx, "factor.title"), "/second-factor")
	return links
}

func administersAll(ctx context.Context) bool { return auth.From(ctx).May(auth.Admin, auth.AllSites) }

func (p Page) siteLinks(ctx context.Context) []Link {
	base := SitePath(p.Site.ID)
	links := []Link{
		{locale.T(ctx, "nav.plant"), base, p.Section == Plant},
		{locale.T(ctx, "nav.points"), base + "/points", p.Section == Points},
		{locale.T(ctx, "nav.meters"), base + "/meters", p.Section == Meters},
		{locale.T(ctx, "nav.energy"), base + "/energy", p.Section == Energy},
		{locale.T(ctx, "nav.programs"), base + "/programs", p.Section == Programs},
		{locale.T(ctx, "nav.calendar"), base + "/calendar", p.Section == Calendar},
		{locale.T(ctx, "nav.alarms"), "/alarms?site=" + p.Site.ID, p.Section == Alarms},
		{locale.T(ctx, "nav.logbook"), base + "/logbook", p.Section == Logbook},
	}
	if auth.From(ctx).May(auth.Engineer, p.Site.ID) {
		links = append(links, Link{locale.T(ctx, "nav.engineering"), base + "/engineering", p.Section == Engineering})
	}
	return links
}

// siteTasks are what a phone offers beside the site's sections.
func (p Page) siteTasks(ctx context.Context) []Link {
	links := []Link{{locale.T(ctx, "labels.title"), SitePath(p.Site.ID) + "/labels", p.Section == Labels}}
	if auth.From(ctx).May(auth.Operator, p.Site.ID) {
		links = append(links, Link{Text: locale.T(ctx, "nav.read_meters"), Href: SitePath(p.Site.ID) + "/energy/read"})
	}
	return links
}

func (p Page) takesNotes(ctx context.Context) bool {
	return p.Site != nil && auth.From(ctx).May(auth.Operator, p.Site.ID)
}

func (p Page) searchPath() string {
	if p.Site == nil {
		return "/search"
	}
	return "/search?near=" + url.QueryEscape(p.Site.ID)
}

// inShell returns the page with the shell's own scripts.
func (p Page) inShell(ctx context.Context) Page {
	p.Scripts, p.preloads = slices.Concat([]string{"shell.js"}, p.Scripts), shellModules
	if p.takesNotes(ctx) {
		p.Scripts = append(p.Scripts, "phone/note.js")
	}
	return p
}

// shellModules are what shell.js imports. Naming them in the page spares a phone the round trips.
var shellModules = []string{
	"ages.js", "alarm-sound.js", "api.js", "dom.js", "energy/doubts.js", "format.js", "i18n.js", "live.js", "phone/device.js",
	"phone/kept.js", "phone/push.js", "phone/unsent.js", "phone/unsent-list.js", "stored.js", "tally.js", "values.js",
}
