package tabular

import (
	"strconv"
	"strings"
	"time"
	"unicode"
)

// dateStyle is the way a date is written.
type dateStyle uint8

const (
	noDate    dateStyle = iota
	yearFirst           // 2024-01-31, 2024/01/31
	dotted              // 31.01.2024
	slashed             // 31/01/2024 or 01/31/2024, also with dashes
	named               // 31 Jan 2024, January 31, 2024
)

// date is a date as it was written. If it is dotted or slashed, day is its first number and month its
// second, whatever they mean.
type date struct {
	style            dateStyle
	year, month, day int
}

// valid reports whether the calendar has the date.
func (d date) valid() bool {
	return d.month >= 1 && d.month <= 12 && d.day >= 1 && (d.day <= 28 || d.midnight().Day() == d.day)
}

func (d date) midnight() time.Time {
	return time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
}

// scanner reads a text from left to right.
type scanner string

// number reads up to most digits, and returns their value and count.
func (s *scanner) number(most int) (value, digits int) {
	for digits < most && digits < len(*s) && isDigit((*s)[digits]) {
		value = value*10 + int((*s)[digits]-'0')
		digits++
	}
	*s = (*s)[digits:]
	return value, digits
}

// one reads one of the given characters and returns it, or 0.
func (s *scanner) one(of string) byte {
	if *s == "" || strings.IndexByte(of, (*s)[0]) < 0 {
		return 0
	}
	c := (*s)[0]
	*s = (*s)[1:]
	return c
}

// skip reads any run of spaces and the given characters.
func (s *scanner) skip(these string) {
	*s = scanner(strings.TrimLeftFunc(string(*s), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(these, r) }))
}

// word reads letters, and returns them in lower case.
func (s *scanner) word() string {
	rest := strings.TrimLeftFunc(string(*s), unicode.IsLetter)
	word := string(*s)[:len(*s)-len(rest)]
	*s = scanner(rest)
	return strings.ToLower(word)
}

// cutDate reads the date at the start of a text. Its style is noDate if there is none.
func cutDate(text string) (d date, rest string) {
	s := scanner(text)
	a, aDigits := s.number(4)
	mark := s.one("-./")
	s.one(" ")
	b, bDigits := s.number(2)
	if aDigits == 0 || mark == 0 || bDigits == 0 || s.one(string(mark)) == 0 {
		return cutNamedDate(text)
	}
	s.one(" ")
	c, cDigits := s.number(4)
	switch {
	case aDigits == 4 && (cDigits == 1 || cDigits == 2):
		return date{yearFirst, a, b, c}, string(s)
	case aDigits > 2 || cDigits != 4 && (cDigits != 2 || mark == '-'): // 24-01-02 can start with its year
		return date{}, text
	case mark == '.':
		return date{dotted, fullYear(c, cDigits), b, a}, string(s)
	default:
		return date{slashed, fullYear(c, cDigits), b, a}, string(s)
	}
}

func cutNamedDate(text string) (d date, rest string) {
	const marks = "-./,"
	s := scanner(text)
	day, dayDigits := s.number(2)
	s.skip(marks)
	month := monthNumber(s.word())
	s.skip(marks)
	if dayDigits == 0 {
		day, dayDigits = s.number(2)
		if s.one(marks+" ") == 0 {
			return date{}, text
		}
		s.skip(marks)
	}
	year, yearDigits := s.number(4)
	if month == 0 || dayDigits == 0 || yearDigits != 2 && yearDigits != 4 || s.one(":") != 0 {
		return date{}, text
	}
	return date{named, fullYear(year, yearDigits), month, day}, string(s)
}

var monthNames = [12][]string{
	{"january", "januar", "jänner"}, {"february", "februar"}, {"march", "märz", "mrz"}, {"april"},
	{"may", "mai"}, {"june", "juni"}, {"july", "juli"}, {"august"},
	{"september"}, {"october", "oktober"}, {"november"}, {"december", "dezember"},
}

// monthNumber returns the month of an English or German name or its abbreviation, or 0.
func monthNumber(word string) int {
	for i, names := range monthNames {
		for _, name := range names {
			if len(word) >= 3 && strings.HasPrefix(name, word) {
				return i + 1
			}
		}
	}
	return 0
}

// fullYear takes a year of two digits to lie in 1970 to 2069.
func fullYear(year, digits int) int {
	switch {
	case digits > 2:
		return year
	case year < 70:
		return 2000 + year
	default:
		return 1900 + year
	}
}

// clock is a time of day, and the offset written after it.
type clock struct {
	sinceMidnight time.Duration
	offset        time.Duration
	hasOffset     bool
}

// parseClock reads 8:15, 08:15:30.250, 8:15 PM, 8:15 Uhr or 24:00, with any offset after it.
func parseClock(text string) (c clock, ok bool) {
	s := scanner(text)
	hour, hourDigits := s.number(2)
	if hourDigits == 0 || s.one(":") == 0 {
		return c, false
	}
	minute, digits := s.number(2)
	second, milli := 0, 0
	if digits == 2 && s.one(":") != 0 {
		second, digits = s.number(2)
		if s.one(".,") != 0 {
			fraction := string(s)
			_, n := s.number(9)
			milli, _ = strconv.Atoi((fraction[:n] + "000")[:3]) // these are three digits
		}
	}
	if s != "" {
		if hour, ok = s.halfOfDay(hour); !ok {
			return c, false
		}
		if c.offset, c.hasOffset = parseOffset(s); !c.hasOffset && s != "" {
			return c, false
		}
	}
	c.sinceMidnight = time.Duration(((hour*60+minute)*60+second)*1000+milli) * time.Millisecond
	return c, digits == 2 && minute < 60 && second < 60 && c.sinceMidnight <= 24*time.Hour
}

// halfOfDay reads any AM, PM or Uhr, and returns the hour on a clock of 24.
func (s *scanner) halfOfDay(hour int) (int, bool) {
	s.skip("")
	before := *s
	word := s.word()
	s.skip("")
	switch word {
	case "am":
		return hour % 12, hour <= 12
	case "pm":
		return hour%12 + 12, hour <= 12
	case "uhr":
	default:
		*s = before
	}
	return hour, true
}

// parseOffset reads Z, +01:00, +0100, +01, UTC, UTC+1, or a name of Central European time.
func parseOffset(s scanner) (time.Duration, bool) {
	word := s.word()
	switch word {
	case "cet", "mez":
		return time.Hour, s == ""
	case "cest", "mesz":
		return 2 * time.Hour, s == ""
	case "z", "utc", "gmt", "":
	default:
		return 0, false
	}
	sign := s.one("+-")
	if sign == 0 {
		return 0, s == "" && word != ""
	}
	hours, hourDigits := s.number(2)
	s.one(":")
	minutes, minuteDigits := s.number(2)
	offset := time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
	if sign == '-' {
		offset = -offset
	}
	return offset, s == "" && hourDigits > 0 && minuteDigits != 1 && hours <= 14 && minutes < 60
}

// styleOfDates returns the style of the first date in the last rows.
func styleOfDates(rows []Row) dateStyle {
	for _, row := range rows[max(0, len(rows)-20):] {
		for _, c := range row.Cells {
			if d, _ := cutDate(c.Text); d.style != noDate {
				return d.style
			}
		}
	}
	return noDate
}
