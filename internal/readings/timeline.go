package readings

import (
	"cmp"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
)

// The years in which a reading may lie, as wall times: from 1970 up to, but not including, 2200.
const (
	earliest period.Wall = 0
	latest   period.Wall = 7258118400000
)

// moment is the time of one row.
type moment struct {
	wall   period.Wall
	time   point.Millis // the first that the row can mean, until its timeline is settled
	at     spot
	again  int32 // how much later the last is that it can mean, in milliseconds
	occurs period.Occurrence
	filled bool // the row has a reading
}

// timeline is the rows of a wide table, or those of one point, in the order of the upload. That order
// is what tells the two passes of the repeated hour apart.
type timeline []moment

// moment reads a row's time in the site's zone.
func (u *upload) moment(stamp period.Stamp, at spot) (moment, error) {
	first, last, occurs := stamp.In(u.zone)
	if stamp.Wall < earliest || stamp.Wall >= latest {
		return moment{}, fmt.Errorf("%s lies outside the years 1970 to 2199", stamp.Wall)
	}
	return moment{wall: stamp.Wall, time: first, again: int32(last - first), occurs: occurs, at: at}, nil
}

// skippedHour says what to do with rows whose time the clocks skip.
type skippedHour bool

const (
	refuseSkipped skippedHour = false
	// forgiveGrid leaves such rows out if they are part of an even grid. Loggers and resampling tools
	// that know no summer time write that, and no shifting can fit the extra hour in.
	forgiveGrid skippedHour = true
)

// settle decides the times of the rows at the clock changes. Those that then still never occur are
// not to be stored.
func (u *upload) settle(line timeline, skipped skippedHour) {
	direction := 0
	for start, end := 0, 0; start < len(line); start = end {
		first := line[start]
		end = start + 1
		if first.occurs == period.Once {
			continue
		}
		for end < len(line) && line[end].occurs == first.occurs && near(line[end].wall, first.wall) {
			end++
		}
		if first.occurs == period.Never {
			u.reportSkipped(line[start:end], skipped == forgiveGrid && line.even(start-1, end+1))
			continue
		}
		if direction == 0 {
			direction = line.direction()
		}
		if line.inOrder(start, end, direction) && line[start:end].splitPasses(direction) {
			continue
		}
		for _, m := range line[start:end] {
			if m.filled {
				u.remark(m.at, "the clocks show this time twice; it was taken as the first, before they go back")
			}
		}
	}
}

func near(a, b period.Wall) bool {
	return max(a-b, b-a) < period.Wall(24*time.Hour/time.Millisecond)
}

func (u *upload) reportSkipped(run timeline, forgiven bool) {
	cause := fmt.Sprintf("clocks in %s skip this hour; the times are probably in UTC or without summer time, and then need an offset such as Z or +01:00", u.zone)
	for _, m := range run {
		switch {
		case !m.filled:
		case forgiven:
			u.remark(m.at, "left out, because "+cause)
		default:
			u.problem(m.at, fmt.Errorf("%s does not exist: %s", m.wall, cause))
		}
	}
}

// even reports whether there are rows from start up to end, and they are evenly spaced on the clock.
func (line timeline) even(start, end int) bool {
	if start < 0 || end > len(line) {
		return false
	}
	step := line[start+1].wall - line[start].wall
	for i := start + 2; i < end; i++ {
		if line[i].wall-line[i-1].wall != step {
			return false
		}
	}
	return true
}

// direction returns 1 if the rows mostly run oldest first, and -1 if newest first. Steps within the
// repeated hour count only where there are no others.
func (line timeline) direction() int {
	outer, inner := 0, 0
	for i := 1; i < len(line); i++ {
		step := cmp.Compare(line[i].time, line[i-1].time)
		if line[i].occurs == period.Twice && line[i-1].occurs == period.Twice {
			inner += step
		} else {
			outer += step
		}
	}
	return cmp.Or(cmp.Compare(outer, 0), cmp.Compare(inner, 0), 1)
}

// inOrder reports whether the rows on both sides of a run lie the way that direction says.
func (line timeline) inOrder(start, end, direction int) bool {
	return (start == 0 || cmp.Compare(line[start].time, line[start-1].time) != -direction) &&
		(end == len(line) || cmp.Compare(line[end].time, line[end-1].time) != -direction)
}

// splitPasses moves the rows of the second pass, in a run that lies in the repeated hour. It reports
// false, and moves none, if the run does not show two passes.
func (line timeline) splitPasses(direction int) bool {
	row := func(i int) *moment { // oldest first
		if direction < 0 {
			i = len(line) - 1 - i
		}
		return &line[i]
	}
	var back, same []int // the rows at which the clock goes back, or stands
	for i := 1; i < len(line); i++ {
		switch cmp.Compare(row(i).wall, row(i-1).wall) {
		case -1:
			back = append(back, i)
		case 0:
			same = append(same, i)
		}
	}
	if len(back) == 0 && len(same) == 1 {
		back = same
	}
	switch {
	case len(back) == 1:
		for i := back[0]; i < len(line); i++ {
			row(i).time += point.Millis(row(i).again)
		}
	case len(back) == 0 && paired(same, len(line)):
		// Sorted by the clock: 02:00, 02:00, 02:15, 02:15.
		for _, i := range same {
			row(i).time += point.Millis(row(i).again)
		}
	default:
		return false
	}
	return true
}

// paired reports whether repeats are exactly the odd indices below length.
func paired(repeats []int, length int) bool {
	for n, i := range repeats {
		if i != 2*n+1 {
			return false
		}
	}
	return 2*len(repeats) == length
}

// repeated reports whether the site's clocks show the time twice.
func (u *upload) repeated(t point.Millis) bool {
	_, _, occurs := period.WallAt(t, u.zone).In(u.zone)
	return occurs == period.Twice
}

func (u *upload) format(t point.Millis) string { return period.Format(t.Time(), u.zone) }
