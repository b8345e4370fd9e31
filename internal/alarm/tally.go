package alarm

import "github.com/lzh-scada/lzh/internal/record"

// Tally counts open alarms. Held ones count only in Open and Held.
type Tally struct {
	Open           int `json:"open" doc:"With the held ones, which the other counts leave out"`
	Held           int `json:"held"`
	Unacknowledged int `json:"unacknowledged"`
	Alarms         int `json:"alarms" doc:"With the severity alarm"`
	Warnings       int `json:"warnings" doc:"With the severity warning"`
	Urgent         int `json:"urgent" doc:"Urgent and unacknowledged"`
	// UrgentAt lets a page that was silenced tell that there is something new to sound for.
	UrgentAt int64 `json:"urgent_at" doc:"When the last of those began to need attention, in Unix milliseconds; 0 without any"`
}

// Plus returns the sum of two tallies.
func (t Tally) Plus(o Tally) Tally {
	return Tally{
		Open: t.Open + o.Open, Held: t.Held + o.Held, Unacknowledged: t.Unacknowledged + o.Unacknowledged,
		Alarms: t.Alarms + o.Alarms, Warnings: t.Warnings + o.Warnings, Urgent: t.Urgent + o.Urgent, UrgentAt: max(t.UrgentAt, o.UrgentAt),
	}
}

func (t *Tally) count(a *Alarm) {
	t.Open++
	switch {
	case a.Held():
		t.Held++
	case a.Severity == record.SeverityAlarm:
		t.Alarms++
	default:
		t.Warnings++
	}
	if !a.NeedsAttention() {
		return
	}
	t.Unacknowledged++
	if a.Priority == record.PriorityUrgent {
		t.Urgent, t.UrgentAt = t.Urgent+1, max(t.UrgentAt, a.AttentionAt.UnixMilli())
	}
}
