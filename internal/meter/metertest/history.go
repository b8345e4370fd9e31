// Package metertest holds a meter's history in memory, and draws meters for property tests.
package metertest

import (
	"context"
	"iter"
	"slices"
	"sort"

	"github.com/lzh-scada/lzh/internal/point"
)

// History is a meter.Source that gives the same samples for every point. They must ascend.
type History []point.Sample

// Samples yields the samples in [from, to), oldest first.
func (h History) Samples(_ context.Context, _ point.ID, from, to point.Millis) iter.Seq2[point.Sample, error] {
	return samples(slices.All(h[h.index(from):h.index(to)]))
}

// Backward yields the samples before a time, newest first.
func (h History) Backward(_ context.Context, _ point.ID, before point.Millis) iter.Seq2[point.Sample, error] {
	return samples(slices.Backward(h[:h.index(before)]))
}

// Histories is a meter.Source that has a history for each point key.
type Histories []History

// Samples yields the samples in [from, to), oldest first.
func (h Histories) Samples(ctx context.Context, id point.ID, from, to point.Millis) iter.Seq2[point.Sample, error] {
	return h[id.Point].Samples(ctx, id, from, to)
}

// Backward yields the samples before a time, newest first.
func (h Histories) Backward(ctx context.Context, id point.ID, before point.Millis) iter.Seq2[point.Sample, error] {
	return h[id.Point].Backward(ctx, id, before)
}

func (h History) index(t point.Millis) int {
	return sort.Search(len(h), func(i int) bool { return h[i].Time >= t })
}

func samples(indexed iter.Seq2[int, point.Sample]) iter.Seq2[point.Sample, error] {
	return func(yield func(point.Sample, error) bool) {
		for _, s := range indexed {
			if !yield(s, nil) {
				return
			}
		}
	}
}
