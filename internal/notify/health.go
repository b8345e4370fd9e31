package notify

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// failingTime is how long a channel must keep failing to raise an alarm.
const failingTime = time.Minute

// ChannelState is how a channel has fared.
type ChannelState struct {
	ID           string     `json:"id"`
	DeliveredAt  *time.Time `json:"delivered_at"`
	FailingSince *time.Time `json:"failing_since" doc:"Null while it works"`
	FailedAt     *time.Time `json:"failed_at"`
	Error        string     `json:"error" doc:"Of the last failure, in English"`
	Waiting      int        `json:"waiting" doc:"Messages not yet delivered"`
}

func (c *ChannelState) keepsFailing() bool {
	return c.FailingSince != nil && c.FailedAt.Sub(*c.FailingSince) >= failingTime
}

// noteHealth records an outcome for its channel. A success does not end a failure while another message
// is stuck, or one wrong address among good ones would never be noticed.
func noteHealth(batch *pgx.Batch, channel string, o outcome) {
	if o.err != nil {
		batch.Queue(`
			INSERT INTO notification_channels AS c (channel, failing_since, failed_at, error) VALUES ($1, $2, $2, $3)
			ON CONFLICT (channel) DO UPDATE SET failing_since = coalesce(c.failing_since, $2), failed_at = $2, error = $3`,
			channel, o.at, o.err.Error())
		return
	}
	batch.Queue(`
		INSERT INTO notification_channels AS c (channel, delivered_at) VALUES ($1, $2)
		ON CONFLICT (channel) DO UPDATE SET delivered_at = $2, failing_since = (
			SELECT c.failing_since FROM notification_outbox WHERE `+isWaiting+` AND channel = $1 AND error <> '' LIMIT 1)`,
		channel, o.at)
}

// channelStates returns the state of each of the channels, in their order.
func (s store) channelStates(ctx context.Context, channels []string) ([]ChannelState, error) {
	if len(channels) == 0 {
		return []ChannelState{}, nil
	}
	rows, _ := s.pool.Query(ctx, `
		SELECT channel, delivered_at, failing_since, failed_at, coalesce(error, ''),
			(SELECT count(*) FROM notification_outbox WHERE `+isWaiting+` AND channel = wanted.channel)
		FROM unnest($1::text[]) WITH ORDINALITY AS wanted (channel, place) LEFT JOIN notification_channels USING (channel)
		ORDER BY place`, channels)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[ChannelState])
}

// reportHealth brings the alarms about channels in line with their states.
func (n *Notifier) reportHealth(ctx context.Context) error {
	states, err := n.Channels(ctx)
	if err != nil {
		return err
	}
	standing := map[string]bool{}
	for _, a := range n.open {
		if channel := failingChannel(a); channel != "" && a.Active() {
			standing[channel] = true
		}
	}
	for _, state := range states {
		if !state.keepsFailing() {
			continue
		}
		if !standing[state.ID] {
			if err := n.env.SetFailing(ctx, state.ID, state.Error, true); err != nil {
				return err
			}
		}
		delete(standing, state.ID)
	}
	for channel := range standing {
		if err := n.env.SetFailing(ctx, channel, "", false); err != nil {
			return err
		}
	}
	return nil
}
