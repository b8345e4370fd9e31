package holiday

import (
	"slices"
	"time"

	"github.com/rickar/cal/v2"
	"github.com/rickar/cal/v2/de"
)

// The library calculates the dates, but the lists are ours: its own lack Women's Day in MV, and know no
// first year for Women's Day in BE or Reformation Day in the north. They hold from 1995 on, and assume:
//
//   - A holiday of only some municipalities counts where most of them keep it. So BY has the
//     Assumption (which Nuremberg does not keep) and not Augsburg's Peace Festival, and neither SN nor
//     TH has Corpus Christi.
//   - 24 and 31 December are working days.
//   - Easter Sunday and Whit Sunday are holidays only in BB, whose law names them. HE makes every
//     Sunday one, which is left out.
var (
	nationwide = slices.Concat(de.Holidays, []*cal.Holiday{only(2017, de.Reformationstag)})

	// regions has what each adds to nationwide.
	regions = map[string][]*cal.Holiday{
		"DE":    nil,
		"DE-BB": {afterEaster("Ostersonntag", 0), afterEaster("Pfingstsonntag", 49), de.Reformationstag},
		"DE-BE": {since(2019, de.Frauentag), only(2020, liberation), only(2025, liberation), only(2028, uprising)},
		"DE-BW": {de.HeiligeDreiKoenige, de.Fronleichnam, de.Allerheiligen},
		"DE-BY": {de.HeiligeDreiKoenige, de.Fronleichnam, de.MariaHimmelfahrt, de.Allerheiligen},
		"DE-HB": {since(2018, de.Reformationstag)},
		"DE-HE": {de.Fronleichnam},
		"DE-HH": {since(2018, de.Reformationstag)},
		"DE-MV": {since(2023, de.Frauentag), de.Reformationstag},
		"DE-NI": {since(2018, de.Reformationstag)},
		"DE-NW": {de.Fronleichnam, de.Allerheiligen},
		"DE-RP": {de.Fronleichnam, de.Allerheiligen},
		"DE-SH": {since(2018, de.Reformationstag)},
		"DE-SL": {de.Fronleichnam, de.MariaHimmelfahrt, de.Allerheiligen},
		"DE-SN": {de.Reformationstag, de.BussUndBettag},
		"DE-ST": {de.HeiligeDreiKoenige, de.Reformationstag},
		"DE-TH": {de.Weltkindertag, de.Reformationstag},
	}

	liberation = &cal.Holiday{Name: "Tag der Befreiung", Month: time.May, Day: 8, Func: cal.CalcDayOfMonth}
	uprising   = &cal.Holiday{Name: "Jahrestag des Volksaufstands", Month: time.June, Day: 17, Func: cal.CalcDayOfMonth}
)

func since(year int, h *cal.Holiday) *cal.Holiday { return h.Clone(&cal.Holiday{StartYear: year}) }

func only(year int, h *cal.Holiday) *cal.Holiday {
	return h.Clone(&cal.Holiday{StartYear: year, EndYear: year})
}

func afterEaster(name string, days int) *cal.Holiday {
	return &cal.Holiday{Name: name, Offset: days, Func: cal.CalcEasterOffset}
}
