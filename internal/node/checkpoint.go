package node

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/spool"
)

type checkpoint struct {
	header
	Past    link.Past        `json:"past"`
	Pending []record.Command `json:"pending,omitempty"`
	Notices []notice         `json:"notices,omitempty"`
}

// remembered returns the site's past as the node knows it.
func (j *journal) remembered() engine.Past {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.past()
}

// remember takes readings that the centre has into the memory. One from the future would shut out those that follow.
func (j *journal) remember(samples []point.Keyed) {
	limit := point.At(time.Now().Add(engine.MaxSkew))
	j.mu.Lock()
	defer j.mu.Unlock()
	j.take(record.Record{}, slices.DeleteFunc(slices.Clone(samples), func(s point.Keyed) bool { return s.Time > limit }), nil)
}

// takeOver makes the node the one that runs a site, from the past that the centre knows and what it has yet to tell
// the centre. The site must not be running.
func (j *journal) takeOver(installation string, site point.SiteKey, past engine.Past) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	notices := j.notices
	j.Installation, j.Site, j.Resumable, j.memory = installation, site, true, recall(past)
	defer func() { j.notices = notices }()
	for i := range j.Lanes {
		j.Lanes[i].Backlog = 0
		if err := j.scan(i, j.Lanes[i].Done, func(r spool.Record) { j.note(i, r) }); err != nil {
			return err
		}
	}
	return nil
}

// handOver notes that the site runs elsewhere from now on.
func (j *journal) handOver() {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.Resumable = false
}

// checkpoint stores the memory, and gives up the records that are done.
func (j *journal) checkpoint() error {
	j.saving.Lock()
	defer j.saving.Unlock()
	j.mu.Lock()
	c := checkpoint{header: j.header, Past: link.PackPast(j.past()), Pending: slices.Collect(maps.Values(j.pending)), Notices: slices.Clone(j.notices)}
	c.Loss = c.Loss.clone()
	j.mu.Unlock()
	// The records go first: an alarm that the memory holds as raised must also be on its way to the centre.
	if err := j.Sync(context.Background()); err != nil {
		return err
	}
	if err := save(j.path, c); err != nil {
		return fmt.Errorf("write the node's state: %w", err)
	}
	return j.release(c.header)
}

func (j *journal) release(upTo header) (err error) {
	for i, s := range j.spools {
		err = errors.Join(err, s.Release(upTo.Lanes[i].Done))
	}
	return err
}
