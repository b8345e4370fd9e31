package sim

import (
	"math"
	"time"
)

const (
	day      = 24 * time.Hour
	latitude = 48.1 * math.Pi / 180 // Munich
	// solarNoon is when the sun is highest there, in hours UTC.
	solarNoon = 11.25
)

// dice gives chance as a pure function of the seed, so that the same time always has the same weather.
type dice uint64

// stream keeps the uses of the dice apart.
type stream uint64

const (
	fronts stream = iota
	clouds
	gusts
	flicker
	mishaps
	attendance
)

// roll returns the n-th number of a stream, from 0 to 1.
func (d dice) roll(s stream, n int64) float64 {
	x := uint64(d)
	for _, part := range [...]uint64{uint64(s), uint64(n)} { // two rounds of SplitMix64
		x += (part + 1) * 0x9E3779B97F4A7C15
		x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
		x = (x ^ x>>27) * 0x94D049BB133111EB
		x ^= x >> 31
	}
	return float64(x>>11) / (1 << 53)
}

// drift returns a number from -1 to 1 that glides to a new one in each period.
func (d dice) drift(s stream, t time.Time, period time.Duration) float64 {
	x := float64(t.UnixMilli()) / float64(period.Milliseconds())
	n := math.Floor(x)
	f := x - n
	from, to := d.roll(s, int64(n)), d.roll(s, int64(n)+1)
	return 2*(from+(to-from)*f*f*(3-2*f)) - 1
}

type weather struct {
	temperature float64 // °C
	sunshine    float64 // W/m² on level ground
}

func (d dice) weather(t time.Time) weather {
	days := float64(t.UnixMilli()) / float64(day.Milliseconds())
	year := 2 * math.Pi * days / 365.2425 // an angle, 0 at New Year
	hour := 2 * math.Pi * (days - solarNoon/24)

	declination := -0.409 * math.Cos(year+0.17)
	height := math.Sin(latitude)*math.Sin(declination) + math.Cos(latitude)*math.Cos(declination)*math.Cos(hour)
	clearness := 0.55 + 0.4*d.drift(clouds, t, 14*time.Hour)

	season := -math.Cos(year - 0.3) // lowest in mid-January
	swing := (4 + 2*season) * (0.4 + clearness) * math.Cos(hour-0.75)
	return weather{
		temperature: 9.5 + 9.5*season + swing + 6*d.drift(fronts, t, 4*day) + 0.2*d.drift(gusts, t, 3*time.Second),
		sunshine:    1000 * clearness * max(height, 0),
	}
}

// brightness returns the daylight in klx.
func (w weather) brightness() float64 { return 0.11 * w.sunshine }

// Outdoors is the weather over the simulated city.
type Outdoors struct {
	Temperature float64 // °C
	Sunshine    float64 // W/m² on level ground
}

// OutdoorsAt returns the weather that a school with the same seed has.
func OutdoorsAt(seed uint64, t time.Time) Outdoors {
	w := dice(seed).weather(t)
	return Outdoors{w.temperature, w.sunshine}
}
