package centre

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meterstore"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// MaxSerial is the length of a meter's serial number, in characters.
const MaxSerial = 64

// Correction is an entry of the meters' audit trail.
type Correction struct {
	ID int64 `json:"id"`
	Register
	Action    meter.Action  `json:"action" enum:"exchange,confirm,keep,omit,replace,reset,book,withdraw"`
	Verdict   meter.Verdict `json:"verdict,omitempty" doc:"Of the finding that was decided on"`
	Time      time.Time     `json:"time" doc:"Of the exchange or the finding"`
	Previous  float64       `json:"previous" doc:"The old meter's last reading, or the one before the finding"`
	Value     float64       `json:"value" doc:"The new meter's first reading, or the finding's"`
	Figure    *float64      `json:"figure,omitempty"`
	OldSerial string        `json:"old_serial,omitempty"`
	NewSerial string        `json:"new_serial,omitempty"`
	Withdraws int64         `json:"withdraws,omitempty" doc:"The entry that this one takes back"`
	Withdrawn bool          `json:"withdrawn"`
	Reason    string        `json:"reason"`
	By        string        `json:"by"`
	At        time.Time     `json:"at"`
}

func (c *Centre) correctionOf(e meterstore.Entry) Correction {
	register, zone := c.registerOf(e.ID.Site, e.Address)
	view := Correction{
		ID: e.Number, Register: register, Action: e.Action, Verdict: e.Verdict, Time: e.First.Time().In(zone), Previous: e.Previous, Value: e.Value,
		OldSerial: e.OldSerial, NewSerial: e.NewSerial, Withdraws: e.Withdraws, Withdrawn: e.Withdrawn, Reason: e.Reason, By: e.By, At: e.At.In(zone),
	}
	if e.Action == meter.Replace || e.Action == meter.Book {
		view.Figure = &e.Figure
	}
	return view
}

// Corrections returns the audit trail of exchanges and decisions, newest first. Site and address may
// each be empty.
func (c *Centre) Corrections(ctx context.Context, of MeterRef, page Page) (corrections []Correction, next string, err error) {
	visible, err := c.visibleSites(ctx, of.Site)
	if err != nil {
		return nil, "", err
	}
	before, limit, err := page.read(maxReviewPage)
	if err := cmp.Or(err, checkText("address", of.Address), c.needDatabase(ctx)); err != nil {
		return nil, "", err
	}
	entries, err := c.figures.Entries(ctx, meterstore.Filter{Sites: siteKeys(visible), Address: of.Address}, before, limit+1)
	entries, next = cut(entries, limit, func(e meterstore.Entry) int64 { return e.Number })
	corrections = make([]Correction, len(entries))
	for i, e := range entries {
		corrections[i] = c.correctionOf(e)
	}
	return corrections, next, err
}

// correct adds the entry that write makes to a register's audit trail, in the user's name.
func (c *Centre) correct(ctx context.Context, ref MeterRef, reason string,
	write func(register *meter.Meter, zone *time.Location, entries []meterstore.Entry) (meterstore.Entry, error),
) (Correction, error) {
	m, err := c.meter(ctx, auth.Operator, ref)
	if err != nil {
		return Correction{}, err
	}
	if m.Virtual {
		return Correction{}, fault.New(fault.Invalid, "%s is a virtual meter; correct the meters that it is made of", ref.Address)
	}
	if err := cmp.Or(requireText("reason", reason), c.needDatabase(ctx)); err != nil {
		return Correction{}, err
	}
	added, err := c.figures.Correct(ctx, m.definition.Meter, func(register *meter.Meter, entries []meterstore.Entry) (meterstore.Entry, error) {
		e, err := write(register, m.definition.Zone, entries)
		e.Address, e.Reason, e.By = ref.Address, reason, auth.From(ctx).Name
		return e, err
	})
	if err != nil {
		return Correction{}, err
	}
	return c.correctionOf(added), nil
}

// Withdraw takes back an exchange or a decision. Its entry stays in the audit trail.
func (c *Centre) Withdraw(ctx context.Context, ref MeterRef, id int64, reason string) (Correction, error) {
	return c.correct(ctx, ref, reason, func(_ *meter.Meter, _ *time.Location, entries []meterstore.Entry) (e meterstore.Entry, err error) {
		i := slices.IndexFunc(entries, func(e meterstore.Entry) bool { return e.Number == id })
		switch {
		case i < 0:
			return e, fault.New(fault.NotFound, "%s has no correction %d", ref.Address, id)
		case !entries[i].InForce():
			return e, fault.New(fault.Conflict, "correction %d is not in force", id)
		}
		e = entries[i]
		e.Action, e.Withdraws = meterstore.Withdraw, id
		return e, nil
	})
}

// Exchange is the form for a meter that was exchanged for another.
type Exchange struct {
	Time      string  `json:"time"`
	OldEnd    float64 `json:"old_end" doc:"The old meter's last reading, in the register's unit"`
	NewStart  float64 `json:"new_start" doc:"The new meter's first reading"`
	OldSerial string  `json:"old_serial,omitempty"`
	NewSerial string  `json:"new_serial,omitempty"`
	Reason    string  `json:"reason"`
	Force     bool    `json:"force,omitempty" doc:"Record it though it does not fit the readings around it"`
}

// RecordExchange records an exchange, however long ago it was.
func (c *Centre) RecordExchange(ctx context.Context, ref MeterRef, x Exchange) (Correction, error) {
	return c.correct(ctx, ref, x.Reason, func(m *meter.Meter, zone *time.Location, _ []meterstore.Entry) (e meterstore.Entry, err error) {
		t, err := readTime("time", x.Time, zone)
		if err := cmp.Or(err, x.check(m, t)); err != nil {
			return e, err
		}
		e = meterstore.Entry{Correction: meter.NewExchange(point.At(t), x.OldEnd, x.NewStart), OldSerial: x.OldSerial, NewSerial: x.NewSerial}
		if x.Force {
			return e, nil
		}
		misfit, err := m.TryExchange(ctx, c.history, e.Correction)
		if misfit != nil {
			err = fault.New(fault.Conflict, "the exchange does not fit the readings: %s; check its numbers and time, or send it with force", describeMisfit(*misfit, zone))
		}
		return e, err
	})
}

func (x Exchange) check(m *meter.Meter, t time.Time) error {
	shows := func(reading float64) bool { return meter.Fits(reading) && (reading >= 0 || m.Reversible) }
	switch {
	case m.Differences > 0:
		return fault.New(fault.Invalid, "this meter sends differences, which an exchange does not affect")
	case t.After(time.Now().Add(engine.MaxSkew)):
		return fault.New(fault.Invalid, "time: it lies in the future")
	case t.Year() < 1970:
		return fault.New(fault.Invalid, "time: it lies before 1970")
	case !shows(x.OldEnd) || m.Rollover > 0 && x.OldEnd >= m.Rollover:
		return fault.New(fault.Invalid, "old_end: this register cannot show %s", plainNumber(x.OldEnd))
	case !shows(x.NewStart):
		return fault.New(fault.Invalid, "new_start: this register cannot show %s", plainNumber(x.NewStart))
	case max(utf8.RuneCountInString(x.OldSerial), utf8.RuneCountInString(x.NewSerial)) > MaxSerial:
		return fault.New(fault.Invalid, "a serial number has at most %d characters", MaxSerial)
	case slices.ContainsFunc(m.Corrections, func(c meter.Correction) bool { return c.Action == meter.Exchange && c.First == point.At(t) }):
		return fault.New(fault.Invalid, "time: an exchange is recorded for it already; withdraw that one first")
	}
	return cmp.Or(checkText("old_serial", x.OldSerial), checkText("new_serial", x.NewSerial))
}

func describeMisfit(m meter.Misfit, zone *time.Location) string {
	var readings []string
	for _, s := range []point.Sample{m.Before, m.After} {
		if s.Time != 0 {
			readings = append(readings, fmt.Sprintf("%s at %s", plainNumber(s.Value), period.Format(s.Time.Time(), zone)))
		}
	}
	return strings.Join(readings, " and ")
}

// plainNumber writes a reading without an exponent, unless no register could show it.
func plainNumber(value float64) string {
	if !meter.Fits(value) {
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
