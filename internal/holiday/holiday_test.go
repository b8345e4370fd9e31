package holiday_test

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/holiday"
)

const everywhere = "DE BB BE BW BY HB HE HH MV NI NW RP SH SL SN ST TH"

// observers lists the regions that have a holiday on a day.
func observers(day time.Time) string {
	var found []string
	for _, region := range holiday.Regions() {
		calendar, _ := holiday.ForRegion(region)
		if _, ok := calendar.Name(day.Date()); ok {
			found = append(found, strings.TrimPrefix(region, "DE-"))
		}
	}
	return strings.Join(found, " ")
}

// Easter 2027 is on 28 March.
func TestEveryDayOfAYear(t *testing.T) {
	want := map[string]string{
		"01-01": everywhere, "01-06": "BW BY ST", "03-08": "BE MV", "03-26": everywhere, "03-28": "BB", "03-29": everywhere,
		"05-01": everywhere, "05-06": everywhere, "05-16": "BB", "05-17": everywhere, "05-27": "BW BY HE NW RP SL",
		"08-15": "BY SL", "09-20": "TH", "10-03": everywhere, "10-31": "BB HB HH MV NI SH SN ST TH",
		"11-01": "BW BY NW RP SL", "11-17": "SN", "12-25": everywhere, "12-26": everywhere,
	}
	for day := time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() == 2027; day = day.AddDate(0, 0, 1) {
		if got, want := observers(day), want[day.Format("01-02")]; got != want {
			t.Errorf("%s is a holiday in %q, want %q", day.Format(time.DateOnly), got, want)
		}
	}
}

func TestHolidaysThatCameOrCameOnce(t *testing.T) {
	for date, want := range map[string]string{
		"2016-10-31": "BB MV SN ST TH", "2017-10-31": everywhere, "2018-03-08": "", "2022-03-08": "BE", "2023-03-08": "BE MV",
		"2018-09-20": "", "2025-05-08": "BE", "2026-05-08": "", "2028-06-17": "BE",
		"2022-11-16": "SN", "2022-11-23": "", "2023-11-22": "SN", // the last Wednesday before 23 November
	} {
		day, _ := time.Parse(time.DateOnly, date)
		if got := observers(day); got != want {
			t.Errorf("%s is a holiday in %q, want %q", date, got, want)
		}
	}
}

func TestRegions(t *testing.T) {
	for region, want := range map[string]bool{"": true, "DE-XX": false, "AT": false, "de-by": false} {
		calendar, known := holiday.ForRegion(region)
		if _, isHoliday := calendar.Name(2027, time.January, 1); known != want || isHoliday {
			t.Errorf("%q: known %v, New Year %v", region, known, isHoliday)
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	calendar, _ := holiday.ForRegion("DE-SN")
	var readers sync.WaitGroup
	for year := 2020; year < 2030; year++ {
		readers.Go(func() {
			if name, _ := calendar.Name(year, time.October, 31); name != "Reformationstag" {
				t.Errorf("%d: %q", year, name)
			}
		})
	}
	readers.Wait()
}
