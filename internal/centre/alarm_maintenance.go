package centre

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
)

const maxWindowsPage = 1000

// WindowState is where a maintenance window stands in time.
type WindowState string

// The states of a maintenance window.
const (
	WindowPlanned WindowState = "planned"
	WindowRunning WindowState = "running"
	WindowEnded   WindowState = "ended"
)

// MaintenanceWindow is a time in which the alarms of a site or plant are held.
type MaintenanceWindow struct {
	ID        int64       `json:"id"`
	Site      string      `json:"site"`
	SiteName  string      `json:"site_name"`
	Plant     string      `json:"plant" doc:"Empty for the whole site"`
	State     WindowState `json:"state" enum:"planned,running,ended"`
	From      time.Time   `json:"from"`
	To        time.Time   `json:"to" doc:"Before from if it was called off"`
	PlannedTo time.Time   `json:"planned_to"`
	Reason    string      `json:"reason"`
	CreatedBy string      `json:"created_by"`
	CreatedAt time.Time   `json:"created_at"`
	EndedBy   string      `json:"ended_by,omitempty" doc:"If it was ended early"`
}

func windowOf(at alarmPlace, w alarm.Window, now time.Time) MaintenanceWindow {
	state := WindowRunning
	if !now.Before(w.To) {
		state = WindowEnded
	} else if now.Before(w.From) {
		state = WindowPlanned
	}
	return MaintenanceWindow{
		ID: w.ID, Site: at.id, SiteName: at.name, Plant: w.Plant, State: state, From: w.From.In(at.zone), To: w.To.In(at.zone),
		PlannedTo: w.PlannedTo.In(at.zone), Reason: w.Reason, CreatedBy: w.CreatedBy, CreatedAt: w.CreatedAt.In(at.zone), EndedBy: w.EndedBy,
	}
}

// WindowPlan asks for a maintenance window.
type WindowPlan struct {
	Plant  string `json:"plant,omitempty" doc:"Without it, the whole site"`
	From   string `json:"from,omitempty" doc:"Without it, or if it has passed, now"`
	To     string `json:"to" doc:"A time, or a duration such as 4h"`
	Reason string `json:"reason"`
}

// PlanMaintenance stores a maintenance window.
func (c *Centre) PlanMaintenance(ctx context.Context, siteID string, plan WindowPlan) (MaintenanceWindow, error) {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return MaintenanceWindow{}, err
	}
	if plan.Plant != "" && !slices.ContainsFunc(s.document.Load().Plants, func(p site.Plant) bool { return p.ID == plan.Plant }) {
		return MaintenanceWindow{}, fault.New(fault.Invalid, "plant: site %s has no plant %s", siteID, document.Quote(plan.Plant))
	}
	act := actOf(ctx, plan.Reason)
	w := alarm.Window{Site: s.Key(), Plant: plan.Plant, From: act.Now.Truncate(time.Second)}
	if plan.From != "" {
		if w.From, err = readTime("from", plan.From, s.zone()); err != nil {
			return MaintenanceWindow{}, err
		}
	}
	w.To, err = readEnd("to", plan.To, w.From, s.zone())
	if err = cmp.Or(err, requireText("reason", plan.Reason), c.needDatabase(ctx)); err != nil {
		return MaintenanceWindow{}, err
	}
	w, changed, err := c.alarms.PlanWindow(ctx, act, w)
	return windowOf(s.place(), w, act.Now), c.publishAlarms(ctx, changed, err)
}

// EndMaintenance ends a maintenance window now, or calls it off. Its record stays.
func (c *Centre) EndMaintenance(ctx context.Context, siteID string, id int64) (MaintenanceWindow, error) {
	s, err := c.site(ctx, auth.Operator, siteID)
	if err != nil {
		return MaintenanceWindow{}, err
	}
	if err := c.needDatabase(ctx); err != nil {
		return MaintenanceWindow{}, err
	}
	act := actOf(ctx, "")
	w, changed, err := c.alarms.EndWindow(ctx, act, s.Key(), id)
	return windowOf(s.place(), w, act.Now), c.publishAlarms(ctx, changed, err)
}

// MaintenanceWindows returns the windows of a site, or with "" of all the user's sites, newest first, and
// the cursor of the next page. With current, it leaves out those that have ended.
func (c *Centre) MaintenanceWindows(ctx context.Context, siteID string, current bool, page Page) ([]MaintenanceWindow, string, error) {
	places, err := c.visiblePlaces(ctx, siteID)
	if err != nil {
		return nil, "", err
	}
	before, limit, err := page.read(maxWindowsPage)
	if err = cmp.Or(err, c.needDatabase(ctx)); err != nil {
		return nil, "", err
	}
	now, endAfter := time.Now(), time.Time{}
	if current {
		endAfter = now
	}
	found, err := c.alarms.Windows(ctx, places.keys(), endAfter, before, limit+1)
	found, next := cut(found, limit, func(w alarm.Window) int64 { return w.ID })
	windows := make([]MaintenanceWindow, len(found))
	for i, w := range found {
		windows[i] = windowOf(places[w.Site], w, now)
	}
	return windows, next, err
}
