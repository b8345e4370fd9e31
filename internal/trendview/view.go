// Package trendview keeps saved trends: named choices of a site's points with a span of time.
package trendview

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
)

// The limits of saved views.
const (
	MaxPerSite = 100
	MaxPoints  = 8  // as many as colours can tell apart
	MaxName    = 80 // characters

	minSpan = 10 * time.Second
	maxDays = 3660
	day     = 24 * time.Hour
)

// View is a saved trend. It has either a Range, or From and To.
type View struct {
	ID      int64      `json:"id"`
	Name    string     `json:"name"`
	Points  []string   `json:"points" doc:"Addresses. One may since have left the site"`
	Range   string     `json:"range,omitempty" doc:"The length of a span that ends now"`
	From    *time.Time `json:"from,omitempty"`
	To      *time.Time `json:"to,omitempty"`
	SavedBy string     `json:"saved_by"`
	SavedAt time.Time  `json:"saved_at"`
}

// In returns the view with its times in a zone.
func (v View) In(zone *time.Location) View {
	v.SavedAt = v.SavedAt.In(zone)
	if v.From != nil && v.To != nil {
		v.From, v.To = new(v.From.In(zone)), new(v.To.In(zone))
	}
	return v
}

// Check returns the view's first mistake. Whether its points exist is for the caller to know.
func (v View) Check() error {
	if v.Name == "" || utf8.RuneCountInString(v.Name) > MaxName || strings.ContainsFunc(v.Name, unicode.IsControl) {
		return fault.New(fault.Invalid, "name: use 1 to %d characters on one line", MaxName)
	}
	if len(v.Points) == 0 || len(v.Points) > MaxPoints {
		return fault.New(fault.Invalid, "points: give 1 to %d addresses", MaxPoints)
	}
	for i, address := range v.Points {
		if slices.Contains(v.Points[:i], address) {
			return fault.New(fault.Invalid, "points: %s is there twice", document.Quote(address))
		}
	}
	switch {
	case v.Range != "" && v.From == nil && v.To == nil:
		if !fits(lengthOf(v.Range)) {
			return fault.New(fault.Invalid, "range: write a whole number with s, m, h or d, from %s to %dd", minSpan, maxDays)
		}
	case v.Range == "" && v.From != nil && v.To != nil:
		if !fits(v.To.Sub(*v.From)) {
			return fault.New(fault.Invalid, "to: it must lie %s to %d days after from", minSpan, maxDays)
		}
	default:
		return fault.New(fault.Invalid, "give either range, or from and to")
	}
	return nil
}

func fits(length time.Duration) bool { return length >= minSpan && length <= maxDays*day }

var (
	rangePattern = regexp.MustCompile(`^(\d{1,9})([smhd])$`)
	rangeUnits   = map[string]time.Duration{"s": time.Second, "m": time.Minute, "h": time.Hour, "d": day}
)

// lengthOf reads a range such as 90s or 7d. It returns 0 for any other text, and for one too long to fit.
func lengthOf(text string) time.Duration {
	match := rangePattern.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	count, _ := strconv.Atoi(match[1]) // nine digits fit
	unit := rangeUnits[match[2]]
	if time.Duration(count) > maxDays*day/unit {
		return 0
	}
	return time.Duration(count) * unit
}
