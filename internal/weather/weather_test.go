package weather_test

import (
	"archive/zip"
	"bytes"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/shareddata"
	"github.com/lzh-scada/lzh/internal/weather"
)

const sample = `STATIONS_ID;MESS_DATUM;QN_3; TMK; UPM;eor
         44;18991231;   10;  -3.5;   65.00;eor
         44;20240228;   10;  14.9;   65.00;eor
         44;20240229;   10;  15.0;   -999;eor
         44;20240301; -999;  -999;   72.00;eor
`

var sampleMeans = weather.Means{calendar.NewDate(1899, 12, 31): -3.5, calendar.NewDate(2024, 2, 28): 14.9, calendar.NewDate(2024, 2, 29): 15}

// zipped returns an archive of files, given as pairs of name and content.
func zipped(files ...string) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for file := range slices.Chunk(files, 2) {
		w, _ := archive.Create(file[0])
		_, _ = w.Write([]byte(file[1]))
	}
	_ = archive.Close()
	return data.String()
}

func TestMunichsDegreeDays(t *testing.T) {
	file, err := weather.ReadDWD(shareddata.Read(t, "weather/dwd_muenchen_2018_2022.txt"))
	if err != nil {
		t.Fatal(err)
	}
	want := []weather.Year{{Year: 2021, DegreeDays: 3636.5, Days: 365, Complete: true}, {Year: 2022, DegreeDays: 3129.2, Days: 365, Complete: true}}
	if got := file.Means.Years()[3:]; file.Station != 3379 || !slices.Equal(got, want) {
		t.Errorf("station %d has %v, want %v", file.Station, got, want)
	}
}

func TestADayAtTheHeatingLimitHasNoDegreeDays(t *testing.T) {
	years := sampleMeans.Years()
	if first, last := years[0], years[len(years)-1]; first != (weather.Year{Year: 1899, DegreeDays: 23.5, Days: 1}) || last != (weather.Year{Year: 2024, DegreeDays: 5.1, Days: 2}) {
		t.Errorf("got %v and %v", first, last)
	}
}

func TestTheNormalYearTakesOnlyCompleteYears(t *testing.T) {
	means := weather.Means{}
	for day := calendar.NewDate(2021, 1, 1); day < calendar.NewDate(2024, 7, 1); day++ {
		year, _, _ := day.Parts()
		means[day] = float64(year - 2012) // 11, 10, 9 and 8 Kd a day
	}
	if got, _ := means.Normal(); got != 3650 {
		t.Errorf("got %v", got)
	}
	delete(means, calendar.NewDate(2022, 5, 5))
	if got, ok := means.Normal(); ok {
		t.Errorf("two complete years give %v", got)
	}
	total := 0.0
	for day := calendar.NewDate(2024, 1, 1); day < calendar.NewDate(2025, 1, 1); day++ {
		total += weather.NormalShare(day)
	}
	if math.Abs(total-1) > 1e-12 {
		t.Errorf("a leap year's shares add up to %v", total)
	}
}

func TestFilesAsPeopleHaveThem(t *testing.T) {
	for name, text := range map[string]string{
		"as shipped":   sample,
		"zipped":       zipped("Metadaten_Geographie_00044.txt", "x", "produkt_klima_tag_18991231_20240301_00044.txt", sample),
		"German Excel": "\ufeffWetter\r\n\r\n" + strings.NewReplacer(".", ",", "\n", "\r\n", "20240228", "28.02.2024").Replace(sample),
		"end of file":  sample + "\x1a",
		"as floats":    strings.NewReplacer("44;", "44.0;", "20240228", "20240228.0", "20240229", "2.0240229E+07").Replace(sample),
		"twice":        sample + sample,
	} {
		if file, err := weather.ReadDWD([]byte(text)); err != nil || file.Station != 44 || !maps.Equal(file.Means, sampleMeans) {
			t.Errorf("%s: got %v, %v", name, file, err)
		}
	}
}

func TestWrongFilesAreRefusedWithTheirCause(t *testing.T) {
	for want, text := range map[string]string{
		"tageswerte_KL":          strings.Replace(sample, "TMK", "TT_TU", 1),
		"row 6, column F":        sample + "44;20240302;10;1",
		"the stations 44 and 45": sample + "45;20240302;10;1;1;eor",
		"2024-02-28 is there":    sample + "44;20240228;10;1;1;eor",
		"149 °C":                 strings.Replace(sample, "14.9", "149", 1),
		"row 3, column B":        strings.Replace(sample, "20240228", "20240230", 1),
		"no temperature":         "STATIONS_ID;MESS_DATUM;TMK\n1;20240101;-999",
		"0 files":                zipped("a.txt", sample),
		"damaged":                zipped("produkt_a.txt", sample)[:60],
		"larger than 32 MB":      zipped("produkt_a.txt", strings.Repeat(" ", weather.MaxBytes+1)),
	} {
		if _, err := weather.ReadDWD([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReadDWD(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte(zipped("produkt_a.txt", sample)))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := weather.ReadDWD(data)
		if err != nil {
			return
		}
		if years := file.Means.Years(); file.Station < 1 || len(years) == 0 || len(years) > 450 {
			t.Errorf("station %d has %d years", file.Station, len(years))
		}
		for day, mean := range file.Means {
			if !(mean >= -60 && mean <= 60) {
				t.Errorf("%s has %v °C", day, mean)
			}
		}
	})
}

func TestASensorsMeansAreWeightedByTime(t *testing.T) {
	berlin, _ := time.LoadLocation("Europe/Berlin")
	at := func(day, hour int) point.Millis { return point.At(time.Date(2026, 3, day, hour, 0, 0, 0, berlin)) }
	midnights, _ := period.Edges(at(27, 0).Time(), at(34, 0).Time(), period.Day, berlin)
	samples := []point.Sample{
		{Time: at(26, 20), Value: 2}, {Time: at(27, 18), Value: 10}, {Time: at(27, 19), Value: 10}, // (18 × 2 + 6 × 10) / 24
		{Time: at(28, 0), Value: 5}, point.Gap(at(28, 10)), {Time: at(28, 13), Value: 5}, // three hours are too many to lack
		{Time: at(29, 0), Value: 23}, {Time: at(29, 1), Value: 0}, // a day of 23 hours
		{Time: at(30, 0), Value: 4}, {Time: at(30, 10), Value: 850}, {Time: at(30, 11), Value: 50, Status: point.SensorFault}, {Time: at(30, 12), Value: 4},
		{Time: at(31, 0), Value: 7}, // and then no more
	}
	got, err := weather.FromSensor(func(yield func(point.Sample, error) bool) {
		for _, s := range samples {
			yield(s, nil)
		}
	}, calendar.NewDate(2026, 3, 27), midnights)
	day := func(n int) calendar.Date { return calendar.NewDate(2026, 3, n) }
	if want := (weather.Means{day(27): 4, day(29): 1, day(30): 4, day(31): 7}); err != nil || !maps.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}
