package centre

import (
	"context"

	"github.com/lzh-scada/lzh/internal/cluster"
	"github.com/lzh-scada/lzh/internal/fault"
)

// lockSaving waits for the turn to change site documents or the library. All that any server has stored of them is
// then in force. Work under the lock uses the context returned, since a server that must fall silent needs the lock.
func (c *Centre) lockSaving(ctx context.Context) (saving context.Context, unlock func(), err error) {
	saving, unlockOthers := ctx, func() {}
	if c.cluster != nil {
		if saving, unlockOthers, err = c.cluster.lock(ctx, cluster.Saving); err != nil {
			return nil, nil, err
		}
	}
	c.saving.Lock()
	unlock = func() {
		c.saving.Unlock()
		unlockOthers()
	}
	if c.closed {
		err = fault.New(fault.Unavailable, "lzh is stopping")
	} else if c.cluster != nil {
		err = c.catchUp(saving)
	}
	if err != nil {
		unlock()
		return nil, nil, err
	}
	return saving, unlock, nil
}

// lockActivating waits for the turn to apply or cancel a planned change. It comes before lockSaving.
func (c *Centre) lockActivating(ctx context.Context) (unlock func(), err error) {
	if c.cluster != nil {
		_, unlock, err = c.cluster.lock(ctx, cluster.Activating)
		return unlock, err
	}
	c.activating.Lock()
	return c.activating.Unlock, nil
}
