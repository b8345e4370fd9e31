package centre

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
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
		wordsAt[key] = words.Within(at.id, at.name)
	}
	for _, a := range c.board.List(alarm.Filter{Sites: places.keys(), Limit: math.MaxInt}) {
		at := places[a.Site]
		text := strings.Join([]string{"#" + strconv.FormatInt(a.ID, 10), a.Text(), a.Point, a.Device, a.Assignee, at.name}, " ")
		if wordsAt[a.Site].In(text) && !hits.add(alarmOf(at, a)) {
			break
		}
	}
	return err
}
