package energy_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/energy"
	"github.com/lzh-scada/lzh/internal/point"
)

func onDay(day int, value float64) point.Sample {
	return point.Sample{Time: point.At(time.Date(2025, 1, 1+day, 0, 0, 0, 0, time.UTC)), Value: value}
}

// every30Days returns readings from day 0 on.
func every30Days(values ...float64) (samples []point.Sample) {
	for i, value := range values {
		samples = append(samples, onDay(30*i, value))
	}
	return samples
}

func TestDoubtsAboutAReading(t *testing.T) {
	tenADay := every30Days(9000, 9300, 9600)
	// A year that ends with eight quiet months, and began with 100 a day.
	seasons := every30Days(0, 3000, 6000, 9000, 12000, 12030, 12060, 12090, 12120, 12150, 12180, 12210, 12240)
	exchanged := every30Days(9000, 9300, 0)
	exchanged[2].Status, exchanged[2].LastSave = point.Discontinuity, 9600
	for name, c := range map[string]struct {
		register energy.Register
		reading  point.Sample
		want     string
	}{
		"the first":             {energy.Register{}, onDay(0, 123456), "[]"},
		"negative":              {energy.Register{}, onDay(0, -1), "[off_register]"},
		"the second":            {energy.Register{Earlier: tenADay[:1]}, onDay(30, 9300), "[]"},
		"a digit too many":      {energy.Register{Earlier: tenADay[:1]}, onDay(30, 93000), "[leap]"},
		"as usual":              {energy.Register{Earlier: tenADay}, onDay(90, 9950), "[]"},
		"three times the pace":  {energy.Register{Earlier: tenADay}, onDay(90, 10500), "[]"},
		"more than that":        {energy.Register{Earlier: tenADay}, onDay(90, 10501), "[far_above]"},
		"after a long time":     {energy.Register{Earlier: tenADay}, onDay(400, 13000), "[]"},
		"the last again":        {energy.Register{Earlier: tenADay}, onDay(90, 9600), "[far_below]"},
		"lower":                 {energy.Register{Earlier: tenADay}, onDay(90, 9599.9), "[below_last]"},
		"feeding in":            {energy.Register{Earlier: tenADay, Reversible: true}, onDay(90, 9500), "[]"},
		"over the top":          {energy.Register{Earlier: tenADay, Modulus: 10000}, onDay(110, 100), "[rolled_over]"},
		"too far for that":      {energy.Register{Earlier: tenADay, Modulus: 10000}, onDay(110, 5000), "[below_last]"},
		"beyond the register":   {energy.Register{Earlier: tenADay, Modulus: 10000}, onDay(110, 10100), "[off_register]"},
		"winter is back":        {energy.Register{Earlier: seasons}, onDay(390, 15500), "[]"},
		"too much for a winter": {energy.Register{Earlier: seasons}, onDay(390, 25500), "[far_above]"},
		"after an exchange":     {energy.Register{Earlier: exchanged}, onDay(90, 300), "[]"},
		"the old meter's":       {energy.Register{Earlier: exchanged}, onDay(90, 9900), "[far_above]"},
		"entered late":          {energy.Register{Earlier: tenADay[:2], Next: &tenADay[2]}, onDay(50, 9601), "[above_next]"},
		"before an exchange":    {energy.Register{Earlier: tenADay[:2], Next: &exchanged[2]}, onDay(50, 9500), "[]"},
		"at the same time":      {energy.Register{Earlier: tenADay[:2], Next: &tenADay[2]}, onDay(60, 9601), "[replaces]"},
	} {
		if got := fmt.Sprint(c.register.Judge(c.reading).Doubts); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
