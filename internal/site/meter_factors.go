package site

import (
	"math"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// MeterFactors are the factors that change on a date. Each holds until a later entry names it again.
type MeterFactors struct {
	From           string   `json:"from,omitempty" doc:"A date or time in the site's zone; without it, from the beginning"`
	Transformer    *float64 `json:"transformer,omitempty" doc:"The ratio of the current and voltage transformers"`
	Pulse          *float64 `json:"pulse,omitempty" doc:"What one step of the register is worth"`
	CalorificValue *float64 `json:"calorific_value,omitempty" doc:"In kWh/m³"`
	Z              *float64 `json:"z,omitempty" doc:"The gas's z number (Zustandszahl)"`
	Factor         *float64 `json:"factor,omitempty" doc:"Any other, such as a share that changes"`
}

// namedFactor is one factor of an entry, with the range in which it can be meant.
type namedFactor struct {
	key         string
	value       *float64
	least, most float64
}

func (f *MeterFactors) named() [5]namedFactor {
	return [...]namedFactor{
		{"transformer", f.Transformer, 1e-3, 1e7},
		{"pulse", f.Pulse, 1e-9, 1e9},
		{"calorific_value", f.CalorificValue, 1, 40}, // from lean gas to butane
		{"z", f.Z, 0.5, 100},
		{"factor", f.Factor, 1e-9, 1e9},
	}
}

// start returns the time from which the entry holds.
func (f *MeterFactors) start(zone *time.Location) (point.Millis, error) {
	if f.From == "" {
		return math.MinInt64, nil
	}
	t, err := period.ParseTime(f.From, zone)
	return point.At(t), err
}

func (m Meter) convertsGas() bool {
	return slices.ContainsFunc(m.Factors, func(f MeterFactors) bool { return f.CalorificValue != nil })
}

// ConsumptionFactors returns the product of a counter's factors over time. Where they change its unit,
// that is unknown until they begin.
func (p *Point) ConsumptionFactors(zone *time.Location) []meter.Factor {
	if len(p.Meter().Factors) == 0 {
		return nil
	}
	products := []meter.Factor{{From: math.MinInt64, Value: 1}}
	if !sameUnit(p.ConsumptionUnit(), p.Unit.Symbol) {
		products[0].Value = math.NaN()
	}
	current, lacksGas := [...]float64{1, 1, 1, 1, 1}, p.Meter().convertsGas()
	for _, entry := range p.Meter().Factors {
		product := 1.0
		for i, f := range entry.named() {
			if f.value != nil {
				current[i] = *f.value
			}
			product = meter.Multiply(product, current[i])
		}
		if lacksGas = lacksGas && entry.CalorificValue == nil; !lacksGas && product != products[len(products)-1].Value {
			from, _ := entry.start(zone) // checked when the document was read
			products = append(products, meter.Factor{From: from, Value: product})
		}
	}
	return products
}
