package energy

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
)

// Doubt is a reason to look at a meter again before its reading is saved.
type Doubt string

// The doubts.
const (
	BelowLast   Doubt = "below_last"
	AboveNext   Doubt = "above_next" // of a reading that is entered late
	Replaces    Doubt = "replaces"   // there is another reading of the same time
	FarAbove    Doubt = "far_above"
	FarBelow    Doubt = "far_below"
	Leap        Doubt = "leap"         // a digit too many, where there is no pace to go by
	OffRegister Doubt = "off_register" // negative, or more than the register can show
	RolledOver  Doubt = "rolled_over"
)

const (
	millisPerDay = float64(24 * time.Hour / time.Millisecond)
	// PaceWindow is how far before its last reading a meter's usual pace is looked for.
	PaceWindow = 400 * 24 * time.Hour

	farAbove, farBelow = 3, 5 // times the usual pace
)

// Register is a meter's stored readings around a new one.
type Register struct {
	Earlier    []point.Sample // the good ones, oldest first
	Next       *point.Sample  // the first good one at or after the new one's time
	Modulus    float64        // 0: it never rolls over
	Reversible bool
}

// Verdict is what speaks against a reading. Its numbers are in the register's unit.
type Verdict struct {
	Doubts     []Doubt  `json:"doubts" enum:"below_last,above_next,replaces,far_above,far_below,leap,off_register,rolled_over"`
	Difference *float64 `json:"difference" doc:"To the last reading"`
	PerDay     *float64 `json:"per_day" doc:"Since the last reading, over at least a day"`
	Usual      *float64 `json:"usual" doc:"The usual amount a day that lies nearest to per_day"`
}

// Judge says whether a reading is plausible.
func (r Register) Judge(reading point.Sample) Verdict {
	v := Verdict{Doubts: []Doubt{}}
	doubt := func(d Doubt, applies bool) {
		if applies {
			v.Doubts = append(v.Doubts, d)
		}
	}
	doubt(OffRegister, reading.Value < 0 && !r.Reversible || r.Modulus > 0 && reading.Value >= r.Modulus)
	if next := r.Next; next != nil {
		doubt(Replaces, next.Time == reading.Time && next.Value != reading.Value)
		doubt(AboveNext, next.Time > reading.Time && !r.Reversible && reading.Value > arrival(*next))
	}
	if len(r.Earlier) == 0 {
		return v
	}
	last := r.Earlier[len(r.Earlier)-1]
	difference, days := reading.Value-last.Value, float64(reading.Time-last.Time)/millisPerDay
	if around := difference + r.Modulus; difference < 0 && !r.Reversible {
		if r.Modulus == 0 || around > r.Modulus/10 {
			doubt(BelowLast, true)
			v.Difference = new(tidy(difference))
			return v
		}
		doubt(RolledOver, true)
		difference = around
	}
	v.Difference, v.PerDay = new(tidy(difference)), new(tidy(difference/max(days, 1)))
	pace, usual := math.Abs(*v.PerDay), r.usualPaces(reading.Time)
	if len(usual) == 0 {
		doubt(Leap, last.Value > 0 && reading.Value >= 5*last.Value)
		return v
	}
	least, most := slices.Min(usual), slices.Max(usual)
	v.Usual = new(tidy(slices.MinFunc(usual, func(a, b float64) int { return cmp.Compare(math.Abs(a-pace), math.Abs(b-pace)) })))
	doubt(FarAbove, pace > farAbove*most)
	doubt(FarBelow, days >= 1 && pace < least/farBelow && !r.Reversible)
	return v
}

// arrival returns what the register showed as it came to a sample, before any exchange.
func arrival(s point.Sample) float64 {
	if s.Status.Has(point.Discontinuity) {
		return s.LastSave
	}
	return s.Value
}

// usualPaces returns amounts a day that would surprise nobody: the median, the latest, and those of a
// year ago, since heating has seasons. Each is taken over at least a day.
func (r Register) usualPaces(now point.Millis) []float64 {
	const year = point.Millis(365 * millisPerDay)
	var all, usual []float64
	var amount float64
	from, since := r.Earlier[0].Time, r.Earlier[len(r.Earlier)-1].Time
	for i, s := range r.Earlier[1:] {
		change := arrival(s) - r.Earlier[i].Value
		if change < 0 && !r.Reversible { // a reset or a misreading says nothing of the pace
			from, amount = s.Time, 0
			continue
		}
		amount += change
		if days := float64(s.Time-from) / millisPerDay; days >= 0.9 {
			all = append(all, math.Abs(amount)/days)
			if from < now-year && s.Time > since-year {
				usual = append(usual, all[len(all)-1])
			}
			from, amount = s.Time, 0
		}
	}
	if len(all) == 0 {
		return nil
	}
	usual = append(usual, all[len(all)-1])
	slices.Sort(all)
	return append(usual, all[(len(all)-1)/2])
}
