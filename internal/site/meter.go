package site

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
)

// Medium is what a meter measures.
type Medium string

// The media.
const (
	Electricity Medium = "electricity"
	Heat        Medium = "heat"
	Gas         Medium = "gas"
	Water       Medium = "water"
	Cooling     Medium = "cooling"
	Oil         Medium = "oil"
	OtherMedium Medium = "other"
)

// Media returns all media, in the order in which pages show them.
func Media() []Medium { return []Medium{Electricity, Heat, Gas, Water, Cooling, Oil, OtherMedium} }

// Meter says how a counter's readings become consumption, and where it stands among the site's meters.
type Meter struct {
	Medium Medium `json:"medium,omitempty" enum:"electricity,heat,gas,water,cooling,oil,other"`
	Parent string `json:"parent,omitempty" doc:"The address of the main meter, whose consumption includes this one's"`
	// OutsideTotal is for what a site does not consume, such as the yield of its solar panels.
	OutsideTotal bool `json:"outside_total,omitempty" doc:"Keeps a meter without a parent out of the site's total"`

	Differences document.Duration `json:"differences,omitempty" doc:"Each reading is the consumption of so much time before it"`
	Unit        string            `json:"unit,omitempty" doc:"The unit after the factors, if they change it"`
	Factors     []MeterFactors    `json:"factors,omitempty"`
	Virtual     *VirtualMeter     `json:"virtual,omitempty"`
}

// IsZero reports whether nothing is set.
func (m Meter) IsZero() bool {
	return m.Medium == "" && m.Parent == "" && !m.OutsideTotal && m.Differences == 0 && m.Unit == "" && len(m.Factors) == 0 && m.Virtual == nil
}

// VirtualMeter makes a meter of others of its site: Share × (the sum of Add − the sum of Subtract).
type VirtualMeter struct {
	Add      []string `json:"add"`
	Subtract []string `json:"subtract,omitempty"`
	Share    *float64 `json:"share,omitempty" doc:"Above 0, and at most 1"`
}

// Parts returns the addresses of the meters that go in. The receiver may be nil.
func (v *VirtualMeter) Parts() []string {
	if v == nil {
		return nil
	}
	return slices.Concat(v.Add, v.Subtract)
}

// ConsumptionUnit returns the unit of a counter's consumption, which its factors may have changed.
func (p *Point) ConsumptionUnit() string {
	if p.Meter().convertsGas() {
		return cmp.Or(p.Meter().Unit, "kWh")
	}
	return cmp.Or(p.Meter().Unit, p.Unit.Symbol)
}

// sameUnit compares units. Letter case counts, since mWh is not MWh.
func sameUnit(a, b string) bool {
	return strings.ReplaceAll(a, "³", "3") == strings.ReplaceAll(b, "³", "3")
}
