package site

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// The limits and defaults of a connection profile.
const (
	MaxLinkAddresses = 8
	MaxLinkWindows   = 2

	defaultRetry     = 3 * time.Second
	defaultSpool     = 1024 // megabytes
	defaultHeartbeat = 30 * time.Second
)

// Link is FND's connection profile: when and where a site's node calls, and how it looks after itself.
type Link struct {
	Addresses   []string          `json:"addresses,omitempty" doc:"The centre's URLs, tried in turn before the one that the node was started with"`
	Choice      string            `json:"choice,omitempty" doc:"A switch whose state's index is that of the address to try first"`
	Retry       document.Duration `json:"retry,omitempty" doc:"The wait after all addresses have failed; default 3s"`
	Cycle       document.Duration `json:"cycle,omitempty" doc:"The time between two calls; without it the line stands"`
	Windows     []Window          `json:"windows,omitempty" doc:"When the cycle's calls are made, or the line stands"`
	Sync        period.Recurrence `json:"sync,omitzero" doc:"A call at this time, whatever cycle and windows say"`
	BufferLimit int               `json:"buffer_limit,omitempty" doc:"A call as soon as this many values wait"`

	SpoolMegabytes int       `json:"spool_megabytes,omitempty" doc:"The most that the node keeps on disk; default 1024"`
	Guard          Guard     `json:"guard,omitzero"`
	Watch          Watch     `json:"watch,omitzero"`
	Heartbeat      Heartbeat `json:"heartbeat,omitzero"`
}

// Window is a stretch of time that returns.
type Window struct {
	From period.Recurrence `json:"from"`
	To   period.Recurrence `json:"to"`
}

// Guard names the receivers that a node tells by itself. Each list is tried in turn until one takes the message.
type Guard struct {
	Danger    []string `json:"danger,omitempty"`
	Intrusion []string `json:"intrusion,omitempty"`
}

// For returns the receivers of a class of alarm.
func (g Guard) For(class record.Class) []string {
	switch class {
	case record.ClassDanger:
		return g.Danger
	case record.ClassIntrusion:
		return g.Intrusion
	default:
		return nil
	}
}

// Watch names the internal measurements in which a node tells how it is doing.
type Watch struct {
	DevicesAway string `json:"devices_away,omitempty" doc:"How many devices do not answer"`
	Spool       string `json:"spool,omitempty" doc:"How full the spool is, in percent"`
	ClockOffset string `json:"clock_offset,omitempty" doc:"How many seconds the node's clock is ahead of the centre's"`
	CutOff      string `json:"cut_off,omitempty" doc:"1 while the centre cannot be reached, else 0"`
}

// Heartbeat is the sign of life that a node writes to a controller.
type Heartbeat struct {
	Point string            `json:"point" doc:"A device's switch or setpoint, which gets 0 and 1 in turn"`
	Every document.Duration `json:"every,omitempty" doc:"Default 30s"`
}

// Interval returns the time between two beats.
func (h Heartbeat) Interval() time.Duration { return cmp.Or(h.Every.Std(), defaultHeartbeat) }

// RetryWait returns the wait after all addresses have failed.
func (l *Link) RetryWait() time.Duration { return cmp.Or(l.Retry.Std(), defaultRetry) }

// SpoolLimit returns the most bytes that the node keeps.
func (l *Link) SpoolLimit() int64 { return int64(cmp.Or(l.SpoolMegabytes, defaultSpool)) << 20 }

// opens returns the first time from t on that lies in a window.
func (l *Link) opens(t point.Millis, zone *time.Location) point.Millis {
	earliest := t
	for i, w := range l.Windows {
		from, _ := w.From.Next(t, zone)
		if to, _ := w.To.Next(t, zone); to <= from {
			return t
		}
		if i == 0 || from < earliest {
			earliest = from
		}
	}
	return earliest
}

// Stands reports whether the line is to be kept open at a time.
func (l *Link) Stands(t point.Millis, zone *time.Location) bool {
	return l.Cycle == 0 && l.opens(t, zone) == t
}

// NextCall returns when a node calls whose last call ended at a time, unless something urgent comes first.
func (l *Link) NextCall(last point.Millis, zone *time.Location) point.Millis {
	next := l.opens(last.Add(l.Cycle.Std()), zone)
	if sync, set := l.Sync.Next(last, zone); set {
		return min(next, sync)
	}
	return next
}

// ParseCentre reads the URL at which a node reaches the centre. A token must not cross a network in the clear.
func ParseCentre(text string) (*url.URL, error) {
	if strings.Contains(text, "@") {
		return nil, errors.New("the address of a centre has no user or password; a node logs in with its token")
	}
	u, err := url.Parse(text)
	if err != nil || u.Host == "" || u.RawQuery != "" || u.Fragment != "" || u.Scheme != "https" && u.Scheme != "http" {
		return nil, fmt.Errorf("%s is no address of a centre, such as https://lzh.example.org", document.Quote(text))
	}
	if host, _ := netip.ParseAddr(u.Hostname()); u.Scheme == "http" && !host.IsLoopback() && u.Hostname() != "localhost" {
		return nil, errors.New("a node uses plain http on loopback only; give the centre's https address")
	}
	return u, nil
}

func (c checker) checkLink() {
	l := &c.doc.Link
	c.checkCount("link.addresses", len(l.Addresses), MaxLinkAddresses)
	c.checkCount("link.guard.danger", len(l.Guard.Danger), MaxLinkAddresses)
	c.checkCount("link.guard.intrusion", len(l.Guard.Intrusion), MaxLinkAddresses)
	c.checkCount("link.windows", len(l.Windows), MaxLinkWindows)
	for i, address := range l.Addresses {
		if _, err := ParseCentre(address); err != nil {
			c.report.Add(document.Index("link.addresses", i), err.Error(), "")
		}
	}
	for i, w := range l.Windows {
		if w.From.Span != w.To.Span || w.From == w.To {
			c.report.Add(document.Index("link.windows", i), "from and to must be two times of the same form", `write it like {from: "22:00", to: "06:00"}`)
		}
	}
	c.checkSpan("link.retry", l.RetryWait(), 10*time.Millisecond, 24*time.Hour)
	if l.Cycle != 0 {
		c.checkSpan("link.cycle", l.Cycle.Std(), time.Second, 366*24*time.Hour)
	}
	if l.BufferLimit < 0 {
		c.report.Add("link.buffer_limit", "this is less than nothing", "write a number of values")
	}
	if l.SpoolMegabytes < 0 || l.SpoolMegabytes > 1<<20 {
		c.report.Add("link.spool_megabytes", "this is out of range", "write a number from 1 to 1048576")
	}

	c.checkRole("link.choice", l.Choice, "a switch or signal", func(p *Point) bool { return p.Kind.HasStates() })
	watchable := func(p *Point) bool { return p.Fed() && (p.Kind == point.Measurement || p.Kind == point.Signal) }
	c.checkRole("link.watch.cut_off", l.Watch.CutOff, "an internal measurement or signal", watchable)
	measured := func(p *Point) bool { return p.Fed() && p.Kind == point.Measurement }
	c.checkRole("link.watch.devices_away", l.Watch.DevicesAway, "an internal measurement", measured)
	c.checkRole("link.watch.spool", l.Watch.Spool, "an internal measurement", measured)
	c.checkRole("link.watch.clock_offset", l.Watch.ClockOffset, "an internal measurement", measured)
	c.checkRole("link.heartbeat.point", l.Heartbeat.Point, "a device's switch or setpoint", func(p *Point) bool { return !p.Internal() && p.Kind.TakesCommands() })
	c.checkSpan("link.heartbeat.every", l.Heartbeat.Interval(), 10*time.Millisecond, 24*time.Hour)
}

func (c checker) checkCount(path string, count, most int) {
	if count > most {
		c.report.Add(path, fmt.Sprintf("this list has %d entries", count), fmt.Sprintf("keep %d", most))
	}
}

// checkRole refuses an address that is neither empty nor that of a point which fits.
func (c checker) checkRole(path, address, want string, fits func(*Point) bool) {
	if address == "" {
		return
	}
	if p := c.pointAt(path, address); p != nil && !fits(p) {
		c.report.Add(path, document.Quote(address)+" is not "+want, "name one that is")
	}
}
