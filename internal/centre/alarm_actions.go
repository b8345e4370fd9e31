package centre

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/period"
)

// MaxComment is the length of a comment or a reason, in characters.
const MaxComment = 2000

// actOf returns the user's act, now.
func actOf(ctx context.Context, comment string) alarm.Act {
	return alarm.Act{Now: time.Now().Truncate(time.Millisecond), By: auth.From(ctx).Name, Comment: comment}
}

// requireText is checkText for a field that must say something.
func requireText(field, text string) error {
	if strings.TrimSpace(text) == "" {
		return fault.New(fault.Invalid, "%s: it must not be empty", field)
	}
	return checkText(field, text)
}

func readTime(field, text string, zone *time.Location) (time.Time, error) {
	t, err := period.ParseTime(text, zone)
	if err != nil {
		return t, fault.New(fault.Invalid, "%s: %v", field, err)
	}
	return t, nil
}

// publishAlarms brings the outcome of a write to the board, and returns its error.
func (c *Centre) publishAlarms(ctx context.Context, changed []int64, err error) error {
	if err == nil {
		_ = c.board.Refresh(ctx, changed...) // if this fails, the board catches up within a second
	} else if fault.KindOf(err) == fault.Internal {
		c.board.Doubt() // the commit may have gone through with only its answer lost
	}
	return err
}

// changeAlarm has an operator change one alarm, and returns it. Change runs only if invalid is nil.
func (c *Centre) changeAlarm(ctx context.Context, id int64, invalid error, change func(alarmPlace) ([]int64, error)) (Alarm, error) {
	places, err := c.placesOfAlarms(ctx, auth.Operator, id)
	if err = cmp.Or(err, invalid); err != nil {
		return Alarm{}, err
	}
	at := places[places.keys()[0]]
	changed, err := change(at)
	if err := c.publishAlarms(ctx, changed, err); err != nil {
		return Alarm{}, err
	}
	a, err := c.alarms.Get(ctx, id)
	return alarmOf(at, a), err
}

// Acknowledge notes that the user has seen an alarm. If somebody has already, that stands.
func (c *Centre) Acknowledge(ctx context.Context, id int64, comment string) (Alarm, error) {
	return c.changeAlarm(ctx, id, checkText("comment", comment), func(alarmPlace) ([]int64, error) {
		return c.alarms.Acknowledge(ctx, actOf(ctx, comment), id)
	})
}

// AcknowledgeMany acknowledges all of the alarms, or none.
func (c *Centre) AcknowledgeMany(ctx context.Context, ids []int64, comment string) error {
	if len(ids) == 0 || len(ids) > MaxAlarms {
		return fault.New(fault.Invalid, "ids: give 1 to %d alarms", MaxAlarms)
	}
	_, err := c.placesOfAlarms(ctx, auth.Operator, ids...)
	if err = cmp.Or(err, checkText("comment", comment)); err != nil {
		return err
	}
	changed, err := c.alarms.Acknowledge(ctx, actOf(ctx, comment), ids...)
	return c.publishAlarms(ctx, changed, err)
}

// AlarmComment is a comment as it is sent.
type AlarmComment struct {
	Comment string `json:"comment"`
	Time    string `json:"time,omitempty" doc:"When it was written; default now"`
	Key     string `json:"key,omitempty" maxLength:"100" doc:"Your own; another comment of yours with the same key changes nothing"`
}

// CommentAlarm adds a comment to an alarm's events.
func (c *Centre) CommentAlarm(ctx context.Context, id int64, comment AlarmComment) (Alarm, error) {
	return c.changeAlarm(ctx, id, cmp.Or(requireText("comment", comment.Comment), checkText("key", comment.Key)), func(at alarmPlace) (_ []int64, err error) {
		act := actOf(ctx, comment.Comment)
		if act.Key = comment.Key; comment.Time != "" {
			if act.Written, err = readTime("time", comment.Time, at.zone); err != nil {
				return nil, err
			}
		}
		return c.alarms.Comment(ctx, act, id)
	})
}

// Assignees returns the names of the users to whom an alarm can be assigned.
func (c *Centre) Assignees(ctx context.Context, id int64) ([]string, error) {
	places, err := c.placesOfAlarms(ctx, auth.Operator, id)
	if err != nil {
		return nil, err
	}
	return c.operatorsAt(ctx, places[places.keys()[0]])
}

func (c *Centre) operatorsAt(ctx context.Context, at alarmPlace) ([]string, error) {
	users, err := c.access.Users(ctx)
	names := []string{}
	for _, user := range users {
		if user.May(auth.Operator, at.scope()) {
			names = append(names, user.Name)
		}
	}
	return names, err
}

// AssignAlarm gives an alarm to a user who may operate its site, or with "" to nobody.
func (c *Centre) AssignAlarm(ctx context.Context, id int64, user string) (Alarm, error) {
	user = auth.UserName(user)
	return c.changeAlarm(ctx, id, nil, func(at alarmPlace) ([]int64, error) {
		operators, err := c.operatorsAt(ctx, at)
		if err != nil {
			return nil, err
		}
		if user != "" && !slices.Contains(operators, user) {
			return nil, fault.New(fault.Invalid, "user: %s is not a user who may operate this site", document.Quote(user))
		}
		return c.alarms.Assign(ctx, actOf(ctx, ""), id, user)
	})
}

// ShelveAlarm holds an alarm until a time, or for a duration such as 8h.
func (c *Centre) ShelveAlarm(ctx context.Context, id int64, reason, until string) (Alarm, error) {
	return c.changeAlarm(ctx, id, requireText("reason", reason), func(at alarmPlace) ([]int64, error) {
		act := actOf(ctx, reason)
		end, err := readEnd("until", until, act.Now, at.zone)
		if err != nil {
			return nil, err
		}
		return c.alarms.Shelve(ctx, act, id, end)
	})
}

// readEnd reads a time, or a duration that counts from start.
func readEnd(field, text string, start time.Time, zone *time.Location) (time.Time, error) {
	if length, err := time.ParseDuration(text); err == nil {
		return start.Add(length).Truncate(time.Millisecond), nil
	}
	return readTime(field, text, zone)
}

// UnshelveAlarm ends an alarm's shelf early.
func (c *Centre) UnshelveAlarm(ctx context.Context, id int64) (Alarm, error) {
	return c.changeAlarm(ctx, id, nil, func(alarmPlace) ([]int64, error) {
		return c.alarms.Unshelve(ctx, actOf(ctx, ""), id)
	})
}
