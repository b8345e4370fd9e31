package centre

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/search"
	"github.com/lzh-scada/lzh/internal/site"
)

const (
	// MaxQuery is the length of a search, in characters.
	MaxQuery = 200
	// maxHits is how many of each kind a search returns.
	maxHits = 25
)

// Found is what a search has found.
type Found struct {
	Sites  Hits[Site]       `json:"sites" doc:"Worst first"`
	Points Hits[FoundPoint] `json:"points"`
	Alarms Hits[Alarm]      `json:"alarms" doc:"Open ones, newest first"`
}

// Hits are the first matches of one kind.
type Hits[T any] struct {
	Items []T  `json:"items"`
	More  bool `json:"more" doc:"There are others; add a word"`
}

// add reports whether there was room.
func (h *Hits[T]) add(item T) bool {
	if h.More = len(h.Items) == maxHits; !h.More {
		h.Items = append(h.Items, item)
	}
	return !h.More
}

// FoundPoint is a point with the name of its site.
type FoundPoint struct {
	Point
	SiteName string `json:"site_name"`
}

// pointIndex finds the points of one document.
type pointIndex struct {
	*search.Index
	document *site.Document
}

func indexPoints(doc *site.Document) *pointIndex {
	return &pointIndex{search.NewIndex(len(doc.Points), func(i int) string {
		p := &doc.Points[i]
		return p.Address + " " + p.Text + " " + p.Device
	}), doc}
}

// Search finds the user's sites, points and open alarms that have all the words of a query. The points of
// the site near come first. It needs no database.
func (c *Centre) Search(ctx context.Context, query, near string) (Found, error) {
	sites, err := c.Sites(ctx)
	if err != nil {
		return Found{}, err
	}
	if utf8.RuneCountInString(query) > MaxQuery {
		return Found{}, fault.New(fault.Invalid, "q: use up to %d characters", MaxQuery)
	}
	found := Found{Hits[Site]{Items: []Site{}}, Hits[FoundPoint]{Items: []FoundPoint{}}, Hits[Alarm]{Items: []Alarm{}}}
	words := search.Split(query)
	if len(words) == 0 {
		return found, nil
	}
	for _, s := range sites {
		if words.In(s.ID+" "+s.Name) && !found.Sites.add(s) {
			break
		}
	}
	if err := c.searchPoints(ctx, words, near, &found.Points); err != nil {
		return Found{}, err
	}
	return found, c.searchAlarms(ctx, words, &found.Alarms)
}

func (c *Centre) searchPoints(ctx context.Context, words search.Words, near string, hits *Hits[FoundPoint]) error {
	sites, err := c.visibleSitesByID(ctx, "")
	if i := slices.IndexFunc(sites, func(s *runningSite) bool { return s.id == near }); i > 0 {
		sites[0], sites[i] = sites[i], sites[0]
	}
	for _, s := range sites {
		index := s.index.Load()
		doc := index.document
		for i := range index.Find(words.Within(doc.ID, doc.Name)) {
			if p, ok := s.Point(doc.Points[i].Address); ok && !hits.add(FoundPoint{pointOf(doc, p), doc.Title()}) {
				return nil
			}
		}
	}
	return err
}

func (c *Centre) searchAlarms(ctx context.Context, words search.Words, hits *Hits[Alarm]) error {
	places, err := c.visiblePlaces(ctx, "")
	wordsAt := make(map[point.SiteKey]search.Words, len(places))
	for key, at := range places {
		if wordsAt[key] = words.Within(at.id, at.name); words.In(at.name) {
			wordsAt[key] = nil // a site's name alone finds all its alarms
		}
	}
	for _, a := range c.alarmIndex.find(c.board, wordsAt) {
		if !hits.add(alarmOf(places[a.Site], *a)) {
			break
		}
	}
	return err
}

// alarmIndex has the texts of the open alarms. It catches up with the board when it is asked.
type alarmIndex struct {
	mu      sync.Mutex
	version uint64
	open    map[int64]indexedAlarm
}

type indexedAlarm struct {
	*alarm.Alarm
	text search.Text
}

// find returns the alarms of some sites that have their site's words, newest first.
func (x *alarmIndex) find(board *alarm.Board, wordsAt map[point.SiteKey]search.Words) (found []*alarm.Alarm) {
	x.mu.Lock()
	defer x.mu.Unlock()
	changes := board.Changes(x.version)
	if x.version = changes.Version; changes.Whole {
		x.open = make(map[int64]indexedAlarm, len(changes.Alarms))
	}
	for _, a := range changes.Alarms {
		if delete(x.open, a.ID); a.Open() {
			x.open[a.ID] = indexedAlarm{&a, search.Prepare(fmt.Sprintf("#%d %s %s %s %s", a.ID, a.Text(), a.Point, a.Device, a.Assignee))}
		}
	}
	for _, a := range x.open {
		if words, visible := wordsAt[a.Site]; visible && words.InText(a.text) {
			found = append(found, a.Alarm)
		}
	}
	slices.SortFunc(found, func(a, b *alarm.Alarm) int { return cmp.Compare(b.ID, a.ID) })
	return found
}
