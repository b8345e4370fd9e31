package tabular

import (
	"strconv"
	"strings"
)

// number is the text of a number, taken apart.
type number struct {
	negative bool
	digits   string // with its marks; a space stands for any thousands mark but a dot or comma
	exponent string // such as "e-3", or ""
}

var thousandsMarks = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ")

// splitNumber reads a sign (-5, −5, 5-, (5), +5) and an exponent. What remains may yet be no number.
func splitNumber(text string) (n number, ok bool) {
	text, n.negative = cutSign(text)
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case isDigit(c):
			ok = true
		case c == '.' || c == ',' || c == ' ':
		case c == 'e' || c == 'E':
			text, n.exponent = text[:i], text[i:]
			if _, err := strconv.Atoi(n.exponent[1:]); err != nil {
				return n, false
			}
		default:
			plain := thousandsMarks.Replace(text)
			if plain[i] != ' ' {
				return n, false
			}
			text = plain
		}
	}
	n.digits = text
	return n, ok
}

func cutSign(text string) (rest string, negative bool) {
	if text == "" || isDigit(text[0]) && isDigit(text[len(text)-1]) {
		return text, false
	}
	for _, minus := range []string{"-", "−", "–"} {
		if rest, ok := strings.CutPrefix(text, minus); ok {
			return rest, true
		}
	}
	if text[0] == '(' && text[len(text)-1] == ')' {
		return text[1 : len(text)-1], true
	}
	if rest, ok := strings.CutSuffix(text, "-"); ok {
		return rest, true
	}
	return strings.TrimPrefix(text, "+"), false
}

// fits reports whether the number is well formed if mark is the decimal mark.
func (n number) fits(mark Decimal) bool {
	whole, fraction, _ := strings.Cut(n.digits, string(mark))
	if !allDigits(fraction) {
		return false
	}
	if allDigits(whole) {
		return true
	}
	// Groups of three, with one kind of mark between them.
	first := strings.IndexAny(whole, "., ")
	if first < 1 || first > 3 || whole[0] == '0' || (len(whole)-first)%4 != 0 || n.exponent != "" {
		return false
	}
	for i := first; i < len(whole); i += 4 {
		if whole[i] != whole[first] || !allDigits(whole[i+1:i+4]) {
			return false
		}
	}
	return true
}

// marked reports whether the number has a dot or a comma.
func (n number) marked() bool { return strings.ContainsAny(n.digits, ".,") }

// ambiguous reports whether the number's one mark can be a decimal or a thousands mark, as in 1.234.
func (n number) ambiguous() bool { return n.marked() && n.fits(DecimalPoint) && n.fits(DecimalComma) }

// value returns the number, which must fit the mark. It reports false if the number is too large.
func (n number) value(mark Decimal) (float64, bool) {
	var buffer [40]byte
	plain := buffer[:0]
	for _, c := range []byte(n.digits) {
		if isDigit(c) {
			plain = append(plain, c)
		} else if c == mark[0] {
			plain = append(plain, '.')
		}
	}
	v, err := strconv.ParseFloat(string(append(plain, n.exponent...)), 64)
	if n.negative && v != 0 {
		v = -v
	}
	return v, err == nil
}

func allDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return true
}
