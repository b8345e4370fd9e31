package record

import (
	"encoding/base64"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
)

// maxKept is how many samples of one point outlast being dropped.
const maxKept = 100

// Remnant is what is left of a site's samples for which there was no room. History holds a value until the next one,
// so a hole must be marked or it would read as a value that stood still. Its zero value is ready for use.
type Remnant struct {
	Values uint64       `json:"values"` // that are lost
	From   point.Millis `json:"from"`
	To     point.Millis `json:"to"`
	// Kept has each point's first and last sample, those at which a counter was set or overflowed, and gaps between.
	Kept keptSamples `json:"kept"`
}

// Drop takes samples that are newer than those before.
func (r *Remnant) Drop(samples []point.Keyed) {
	if r.Kept == nil {
		r.Kept = keptSamples{}
	}
	for _, s := range samples {
		kept := r.Kept[s.Key]
		if n := len(kept); n >= maxKept || n > 1 && !kept[n-1].Status.Has(point.Discontinuity) {
			lost := kept[n-1]
			if r.Values++; r.From == 0 || lost.Time < r.From {
				r.From = lost.Time
			}
			r.To = max(r.To, lost.Time)
			if kept = kept[:n-1]; !kept[n-2].Equal(point.Gap(kept[n-2].Time)) {
				kept = append(kept, point.Gap(lost.Time))
			}
		}
		r.Kept[s.Key] = append(kept, s.Sample)
	}
}

// AsRecords yields the records that put the kept samples and the gaps into a site's history.
func (r *Remnant) AsRecords(site point.SiteKey) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for samples := range slices.Chunk(r.Kept.all(), 10_000) {
			if !yield(AppendValues(nil, site, samples)) {
				return
			}
		}
	}
}

// Clone returns a copy that shares nothing.
func (r *Remnant) Clone() Remnant {
	c := *r
	c.Kept = make(keptSamples, len(r.Kept))
	for key, samples := range r.Kept {
		c.Kept[key] = slices.Clone(samples)
	}
	return c
}

func (r *Remnant) String() string {
	if r.Values == 0 {
		return "0 values"
	}
	return fmt.Sprintf("%d values from %s to %s", r.Values, r.From.Time().Format(time.RFC3339), r.To.Time().Format(time.RFC3339))
}

type keptSamples map[point.Key][]point.Sample

func (k keptSamples) all() (samples []point.Keyed) {
	for _, key := range slices.Sorted(maps.Keys(k)) {
		for _, s := range k[key] {
			samples = append(samples, point.Keyed{Key: key, Sample: s})
		}
	}
	return samples
}

// MarshalText stores the samples as a batch, since JSON has no NaN.
func (k keptSamples) MarshalText() ([]byte, error) {
	return base64.StdEncoding.AppendEncode(nil, batch.Append(nil, k.all())), nil
}

// UnmarshalText undoes MarshalText.
func (k *keptSamples) UnmarshalText(text []byte) error {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	samples, err := batch.Decode(nil, data)
	*k = keptSamples{}
	for _, s := range samples {
		(*k)[s.Key] = append((*k)[s.Key], s.Sample)
	}
	return err
}
