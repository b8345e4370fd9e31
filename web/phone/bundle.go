package phone

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/web/ui"
)

// The most that a phone takes along unasked.
const (
	mostAlarms  = 20  // of a site, or of the user
	mostTargets = 100 // of a site's labels
	mostSites   = 5   // of the user's alarms
)

// bundle names the pages that a phone fetches while it has signal.
type bundle struct {
	Name  string   `json:"name"`
	Pages []string `json:"pages"`
	Sites []string `json:"sites"` // whose bundles go with it
}

// serveBundle answers for the site that the query names, or else for the user.
func (p pages) serveBundle(w http.ResponseWriter, r *http.Request) {
	ctx, siteID := r.Context(), r.URL.Query().Get("site")
	b := bundle{Pages: []string{"/", "/alarms", ui.MyAlarmsPath, "/search", "/phone"}, Sites: []string{}}
	alarms, _, err := p.Centre.Alarms(ctx, centre.AlarmFilter{Site: siteID, Mine: siteID == "", Open: new(true)}, centre.Page{Limit: mostAlarms})
	if err == nil && siteID != "" {
		b.Name, b.Pages, err = p.sitePages(ctx, siteID)
	}
	if err != nil {
		p.Refuse(w, r, err)
		return
	}
	for _, a := range alarms {
		b.Pages = append(b.Pages, fmt.Sprintf("/alarms/%d", a.ID))
		if a.Site != siteID && a.Site != "" && len(b.Sites) < mostSites && !slices.Contains(b.Sites, a.Site) {
			b.Sites = append(b.Sites, a.Site)
		}
	}
	writeJSON(w, "application/json", b)
}

func (p pages) sitePages(ctx context.Context, siteID string) (name string, paths []string, err error) {
	doc, targets, err := p.targets(ctx, siteID)
	if err != nil {
		return "", nil, err
	}
	base := ui.SitePath(siteID)
	paths = []string{base, base + "/points", base + "/meters", base + "/logbook", "/alarms?site=" + siteID}
	if auth.From(ctx).May(auth.Operator, siteID) {
		paths = append(paths, base+"/energy/read")
	}
	for _, t := range targets[:min(len(targets), mostTargets)] {
		paths = append(paths, t.path)
	}
	return doc.Title(), paths, nil
}
