package script

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/formula"
)

// The values of S(FEHLER) beside 0.
const (
	mishapUndefined = 1 // a value was UNDEF
	mishapDomain    = 2 // a function has no result for its value
)

var errDivision = errors.New("division by zero")

// operator takes one or two values and leaves one. With one, b is unused.
type operator struct {
	takes int
	on    operands
	apply func(m *Machine, a, b value) (value, error)
}

// operands says what an operator takes.
type operands uint8

const (
	numbers operands = iota // and gives UNDEF for UNDEF
	texts
	anything
)

var negation = operator{1, numbers, func(_ *Machine, a, _ value) (value, error) {
	return value{number: 0 - a.number, rate: -a.rate, clock: a.clock}, nil
}}

var operators = map[string]operator{
	"+": {2, numbers, func(_ *Machine, a, b value) (value, error) { return sum(a, b, 1), nil }},
	"-": {2, numbers, func(_ *Machine, a, b value) (value, error) { return sum(a, b, -1), nil }},
	"*": {2, numbers, multiply}, "/": {2, numbers, divide}, "mod": {2, numbers, modulo},

	"&":  bitwise(func(a, b uint32) uint32 { return a & b }),
	"|":  bitwise(func(a, b uint32) uint32 { return a | b }),
	"^":  bitwise(func(a, b uint32) uint32 { return a ^ b }),
	"<<": bitwise(func(a, b uint32) uint32 { return a << b }),
	">>": bitwise(func(a, b uint32) uint32 { return a >> b }),

	"!": {1, anything, func(m *Machine, a, _ value) (value, error) { return m.logic(a, a, !a.holds(), false), nil }},
	"&&": {2, anything, func(m *Machine, a, b value) (value, error) {
		return m.logic(a, b, a.holds() && b.holds(), !a.holds() && !a.undefined() || !b.holds() && !b.undefined()), nil
	}},
	"||": {2, anything, func(m *Machine, a, b value) (value, error) {
		return m.logic(a, b, a.holds() || b.holds(), a.holds() || b.holds()), nil
	}},

	"<": comparison(true, false, false), "<=": comparison(true, true, false),
	">": comparison(false, false, true), ">=": comparison(false, true, true),
	"==": comparison(false, true, false), "!=": comparison(true, false, true),

	"abs": unary(math.Abs), "exp": unary(math.Exp), "log": unary(math.Log), "log10": unary(math.Log10), "sqrt": unary(math.Sqrt),
	"sin": unary(math.Sin), "cos": unary(math.Cos), "tan": unary(math.Tan),
	"asin": unary(math.Asin), "acos": unary(math.Acos), "atan": unary(math.Atan),
	"sinh": unary(math.Sinh), "cosh": unary(math.Cosh), "tanh": unary(math.Tanh),
	"max": binary(math.Max), "min": binary(math.Min), "pow": binary(math.Pow),

	"strlen": {1, texts, func(_ *Machine, a, _ value) (value, error) {
		return value{number: float64(utf8.RuneCountInString(a.text))}, nil
	}},
	"strcmp": {2, texts, func(_ *Machine, a, b value) (value, error) {
		return value{number: float64(strings.Compare(a.text, b.text))}, nil
	}},
	"strcat": {2, texts, func(_ *Machine, a, b value) (value, error) {
		if len(a.text)+len(b.text) > MaxText {
			return a, fmt.Errorf("a text has grown past %d bytes", MaxText)
		}
		return value{text: a.text + b.text, isText: true}, nil
	}},
}

// apply runs an operator on the stack.
func (m *Machine) apply(name string, op operator) error {
	values, err := m.popSome(op.takes)
	if err != nil {
		return err
	}
	a, b := values[0], values[op.takes-1]
	m.mishap = 0
	switch {
	case op.on == texts && (!a.isText || !b.isText):
		return fmt.Errorf("%s takes texts", name)
	case op.on == numbers && (a.isText || b.isText):
		return fmt.Errorf("%s takes numbers", name)
	case op.on == numbers && (a.undefined() || b.undefined()):
		m.mishap = mishapUndefined
		return m.push(undefined)
	}
	result, err := op.apply(m, a, b)
	if op.on == numbers && (math.IsInf(result.number, 0) || result.undefined()) {
		m.mishap, result = mishapDomain, undefined
	}
	return cmp.Or(err, m.push(result))
}

func sum(a, b value, sign float64) value {
	return value{
		number: formula.Tidy(a.number+sign*b.number, max(math.Abs(a.number), math.Abs(b.number))),
		rate:   a.rate + sign*b.rate, clock: cmp.Or(a.clock, b.clock),
	}
}

func multiply(m *Machine, a, b value) (value, error) {
	if a.rate != 0 {
		m.watchClosely(b)
	}
	return value{number: formula.Tidy(a.number*b.number, 0), rate: a.rate*b.number + b.rate*a.number, clock: cmp.Or(a.clock, b.clock)}, nil
}

func divide(m *Machine, a, b value) (value, error) {
	if b.number == 0 {
		return a, errDivision
	}
	m.watchClosely(b)
	return value{number: formula.Tidy(a.number/b.number, 0), rate: a.rate / b.number, clock: a.clock}, nil
}

func modulo(m *Machine, a, b value) (value, error) {
	if b.number == 0 {
		return a, errDivision
	}
	m.watchClosely(b)
	rest := value{number: formula.Tidy(math.Mod(a.number, b.number), a.number), rate: a.rate, clock: a.clock}
	if a.rate > 0 && a.number >= 0 {
		m.wakeIn((math.Abs(b.number)-rest.number)/a.rate, a.clock)
	} else {
		m.watchClosely(a)
	}
	return rest, nil
}

func unary(f func(float64) float64) operator {
	op := binary(func(a, _ float64) float64 { return f(a) })
	op.takes = 1
	return op
}

func binary(f func(a, b float64) float64) operator {
	return operator{2, numbers, func(m *Machine, a, b value) (value, error) {
		m.watchClosely(a)
		m.watchClosely(b)
		return value{number: f(a.number, b.number)}, nil
	}}
}

// bitwise works on 32 bits. Named constants of one octet combine into one that has the bits of both.
func bitwise(f func(a, b uint32) uint32) operator {
	whole := func(v value) uint32 { return uint32(int64(math.Mod(v.number, 1<<32))) }
	return operator{2, numbers, func(m *Machine, a, b value) (value, error) {
		m.watchClosely(a)
		m.watchClosely(b)
		result := value{number: float64(f(whole(a), whole(b)))}
		if a.of == b.of {
			result.of, result.bits = a.of, a.bits|b.bits
		}
		return result, nil
	}}
}

// logic returns a logical result, which is UNDEF if a value is and the other does not settle it.
func (m *Machine) logic(a, b value, result, settled bool) value {
	m.watchClosely(a)
	m.watchClosely(b)
	if !settled && (a.undefined() || b.undefined()) {
		m.mishap = mishapUndefined
		return undefined
	}
	return truth(result)
}

// comparison returns the operator that holds for the given orders of its values.
func comparison(less, equal, greater bool) operator {
	return operator{2, anything, func(m *Machine, a, b value) (value, error) {
		var order int
		switch {
		case a.isText != b.isText:
			return a, errors.New("a text cannot be compared with a number")
		case a.isText:
			order = strings.Compare(a.text, b.text)
		case (a.literal || b.literal) && less == greater:
			return truth((a.undefined() && b.undefined()) == equal), nil
		case a.undefined() || b.undefined():
			m.mishap = mishapUndefined
			return undefined, nil
		case a.rate != b.rate:
			return truth(m.compareMoving(a, b, less, equal, greater)), nil
		default:
			order = cmp.Compare(a.inTermsOf(b), b.inTermsOf(a))
		}
		return truth(order < 0 && less || order == 0 && equal || order > 0 && greater), nil
	}}
}
