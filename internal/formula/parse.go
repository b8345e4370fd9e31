package formula

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

var (
	numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	namePattern   = regexp.MustCompile(`^[\pL_][\pL\pN_.]*`)
	quotedPattern = regexp.MustCompile(`^\[[^\]]+\]`)
)

// parser reads by recursive descent. After its first error it only unwinds.
type parser struct {
	text, rest string
	points     []string
	depth      int
	err        error
}

// Parse reads a formula. An address that is no plain name stands in square brackets.
func Parse(text string) (*Formula, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("a formula has at most %d bytes", MaxLength)
	}
	p := &parser{text: text, rest: text}
	root := p.expression(0)
	if strings.TrimSpace(p.rest) != "" {
		p.fail("expected an operator")
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Formula{Points: p.points, root: root}, nil
}

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		column := utf8.RuneCountInString(p.text[:len(p.text)-len(p.rest)]) + 1
		p.err = fmt.Errorf("column %d: %s", column, fmt.Sprintf(format, args...))
	}
	p.rest = ""
}

func (p *parser) take(symbol string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimLeft(p.rest, " \t\r\n"), symbol)
	return found
}

func (p *parser) match(pattern *regexp.Regexp) string {
	found := pattern.FindString(p.rest)
	p.rest = p.rest[len(found):]
	return found
}

func (p *parser) expression(level int) term {
	if level == len(operators) {
		return p.operand()
	}
	left := p.expression(level + 1)
	for more := true; more; {
		more = false
		for _, operator := range operators[level] {
			if more = p.take(operator.symbol); more {
				left = binary(operator.apply, left, p.expression(level+1))
				break
			}
		}
	}
	return left
}

func (p *parser) operand() term {
	if p.depth++; p.depth > MaxDepth {
		p.fail("nested deeper than %d levels", MaxDepth)
		return nil
	}
	defer func() { p.depth-- }()
	zero := func([]float64) float64 { return 0 }
	switch {
	case p.take("-"):
		return binary(func(a, b float64) float64 { return a - b }, zero, p.operand())
	case p.take("!"):
		return binary(func(a, b float64) float64 { return truth(a == b) }, zero, p.operand())
	case p.take("("):
		inner := p.expression(0)
		if !p.take(")") {
			p.fail("expected )")
		}
		return inner
	}
	if text := p.match(numberPattern); text != "" {
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			p.fail("%s is too large", text)
		}
		return func([]float64) float64 { return number }
	}
	if quoted := p.match(quotedPattern); quoted != "" {
		return p.point(quoted[1 : len(quoted)-1])
	}
	switch name := p.match(namePattern); {
	case name == "":
		p.fail("expected a number, an address or (")
		return nil
	case p.take("("):
		return p.call(name)
	default:
		return p.point(name)
	}
}

func (p *parser) point(address string) term {
	i := slices.Index(p.points, address)
	if i < 0 {
		i, p.points = len(p.points), append(p.points, address)
	}
	return func(values []float64) float64 { return values[i] }
}

func (p *parser) call(name string) term {
	f, known := functions[strings.ToLower(name)]
	if !known {
		p.fail("there is no function %s; there are %s", name, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	}
	arguments := []term{p.expression(0)}
	for p.take(",") {
		// "min(TV, 0,5)" would silently be the least of three numbers.
		if before := p.text[:len(p.text)-len(p.rest)-1]; endsInNumber.MatchString(before) && startsWithDigit(p.rest) {
			p.fail("write a decimal point, or a space after the comma")
		}
		arguments = append(arguments, p.expression(0))
	}
	if !p.take(")") {
		p.fail("expected , or )")
	}
	if len(arguments) < f.least || len(arguments) > f.most {
		p.fail("%s takes %d arguments", name, f.least)
	}
	return call(f, arguments)
}

var endsInNumber = regexp.MustCompile(`[^\pL\pN_.]\d+$`)

func startsWithDigit(text string) bool { return text != "" && text[0] >= '0' && text[0] <= '9' }
