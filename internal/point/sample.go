package point

import (
	"math"
	"time"
)

// Millis is a time in milliseconds since 1970-01-01T00:00:00Z.
type Millis int64

// At converts a time, dropping what is finer than a millisecond.
func At(t time.Time) Millis { return Millis(t.UnixMilli()) }

// Time returns the time in UTC.
func (m Millis) Time() time.Time { return time.UnixMilli(int64(m)).UTC() }

// Add returns the time d later.
func (m Millis) Add(d time.Duration) Millis { return m + Millis(d.Milliseconds()) }

// SiteKey is the number under which a site's data is stored.
type SiteKey int32

// Key is the number under which a point's data is stored within its site. Keys count up, with a gap after
// a restore. An address keeps its key for good, even while it is out of the site document.
type Key uint32

// ID names a point's stored data across all sites.
type ID struct {
	Site  SiteKey
	Point Key
}

// Sample is a point's value and status at one time.
type Sample struct {
	Time Millis
	// Value is a number in the point's unit or the index of a state. It is NaN where there is none.
	// A sample with the status Stale opens a gap; if it has a value, that is the last one known.
	Value float64
	// LastSave is a counter's reading just before it was set or overflowed. It is 0 unless the
	// status has Discontinuity.
	LastSave float64
	Status   Status
}

// Keyed is a sample with the point it belongs to.
type Keyed struct {
	Key Key
	Sample
}

// Series is a run of samples of one point.
type Series struct {
	Key     Key
	Samples []Sample
}

// NoValue returns the value of a sample that has none.
func NoValue() float64 { return math.NaN() }

// Gap returns the sample that marks a point as unheard from t until its next sample.
func Gap(t Millis) Sample { return Sample{Time: t, Value: NoValue(), Status: Stale} }

// HasValue reports whether the sample carries a value.
func (s Sample) HasValue() bool { return !math.IsNaN(s.Value) }

// Good reports whether the value may be computed with.
func (s Sample) Good() bool { return s.HasValue() && !s.Status.Has(Stale|SensorFault) }

// Quality says whether the value can be relied on, and if not, why.
func (s Sample) Quality() Quality {
	switch {
	case s.Status.Has(Stale):
		return QualityStale
	case s.Status.Has(SensorFault):
		return QualityFault
	case !s.HasValue():
		return QualityUnknown
	default:
		return QualityGood
	}
}

// Equal reports whether two samples are the same. Unlike ==, it takes two missing values as equal.
func (s Sample) Equal(o Sample) bool {
	return s.Time == o.Time && s.Status == o.Status && s.LastSave == o.LastSave && SameValue(s.Value, o.Value)
}

// SameValue reports whether a and b are the same number, or both missing.
func SameValue(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
