package notify

import (
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/record"
)

// Rule says who is told of which alarms. Every rule that matches an alarm applies.
type Rule struct {
	ID            string             `json:"id"`
	Sites         []string           `json:"sites,omitempty" doc:"Default: all, and the centre's own alarms"`
	Classes       []record.Class     `json:"classes,omitempty" doc:"Default: fault and maintenance"`
	MinPriority   record.Priority    `json:"min_priority,omitempty" enum:"urgent,high,normal,low"`
	Delay         *document.Duration `json:"delay,omitempty" doc:"Default 30s; danger and intrusion never wait"`
	Notify        []string           `json:"notify" doc:"Receivers and rotas"`
	Escalate      []Step             `json:"escalate,omitempty"`
	AllClearAfter *document.Duration `json:"all_clear_after,omitempty" doc:"How long an alarm must stay away for an all-clear; default: none is sent"`
}

// Step names who is told if an alarm is still unacknowledged a time after the step before.
type Step struct {
	After  document.Duration `json:"after"`
	Notify []string          `json:"notify"`
}

// vital reports whether alarms of a class are never delayed, folded or dropped.
func vital(class record.Class) bool {
	return class == record.ClassDanger || class == record.ClassIntrusion
}

// Wait returns how long an alarm of a class waits for the rule's first message.
func (r *Rule) Wait(class record.Class) time.Duration {
	if vital(class) {
		return 0
	}
	return spanOr(r.Delay, defaultDelay)
}

// rulesFor returns the rules that apply to an alarm at a site.
func (c *Config) rulesFor(site string, a *alarm.Alarm) []*Rule {
	here := func(r *Rule) bool { return len(r.Sites) == 0 || slices.Contains(r.Sites, site) }
	named := func(r *Rule) bool { return slices.Contains(r.Classes, a.Class) }
	general := func(r *Rule) bool { return len(r.Classes) == 0 }
	pressing := func(r *Rule) bool { return a.Priority.Rank() >= r.MinPriority.Rank() }

	if !vital(a.Class) {
		rules := c.rulesWhere(func(r *Rule) bool { return here(r) && (named(r) || general(r)) && pressing(r) })
		if channel := c.channel(failingChannel(a)); channel != nil && len(channel.IfFailing) > 0 {
			rules = append(rules, &Rule{Delay: new(document.Duration(0)), Notify: channel.IfFailing}) // no other rule has the id ""
		}
		return rules
	}
	// The circle widens until somebody is in it.
	for _, circle := range []func(*Rule) bool{
		func(r *Rule) bool { return here(r) && named(r) && pressing(r) },
		func(r *Rule) bool { return here(r) && named(r) },
		func(r *Rule) bool { return here(r) && general(r) },
		here,
		named,
	} {
		if rules := c.rulesWhere(circle); len(rules) > 0 {
			return rules
		}
	}
	return c.rulesWhere(func(*Rule) bool { return true })
}

func (c *Config) rulesWhere(matches func(*Rule) bool) (rules []*Rule) {
	for i := range c.Rules {
		if matches(&c.Rules[i]) {
			rules = append(rules, &c.Rules[i])
		}
	}
	return rules
}

// failingChannel returns the channel that an alarm is about, or "".
func failingChannel(a *alarm.Alarm) string {
	if a.Condition != alarm.ConditionChannelFailing {
		return ""
	}
	return a.Device
}
