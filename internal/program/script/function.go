package script

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program/field"
)

var functionNames = []string{
	"?if", "?else", "?while", "sp_ewarte", "sp_etyp", "sp_evar", "sp_call", "sp_start", "sp_stop", "sp_exit", "sp_printf", "sp_abl", "sp_ebl",
}

// function reads one of the sp_ functions but sp_ewarte, and returns false if the word is none.
func (c *compiler) function(t token) bool {
	if !strings.HasPrefix(t.text, "sp_") || !slices.Contains(functionNames, t.text) {
		return false
	}
	arguments := c.arguments(t)
	if t.text != "sp_etyp" && t.text != "sp_evar" {
		c.effect(t)
	}
	switch t.text {
	case "sp_abl", "sp_ebl":
		c.hide(t, arguments)
	case "sp_printf":
		c.printf(t, c.oneText(t, arguments))
	case "sp_call", "sp_start", "sp_stop":
		c.control(t, arguments)
	default:
		if arguments != nil {
			c.fail(arguments[0], t.text+" takes nothing", "remove this")
		}
		c.bare(t)
	}
	return true
}

func (c *compiler) arguments(function token) (arguments []token) {
	if !c.token.is("(") {
		return nil
	}
	for c.advance(); c.token.kind == tokenText || c.token.kind == tokenVariable; {
		arguments = append(arguments, c.token)
		if c.advance(); c.token.is(",") {
			c.advance()
		}
	}
	c.expect(")", function)
	return arguments
}

func (c *compiler) oneText(function token, arguments []token) string {
	if len(arguments) != 1 || arguments[0].kind != tokenText {
		c.fail(function, function.text+" takes one text in quotes", "write "+function.text+`("…")`)
		return ""
	}
	return arguments[0].text
}

func (c *compiler) bare(t token) {
	switch t.text {
	case "sp_exit":
		c.emit(t, 0, 0, func(m *Machine) error { m.state = Ended; return nil })
	case "sp_etyp":
		c.emit(t, 0, 1, func(m *Machine) error {
			return m.push(value{text: strings.Trim(string(rune(m.cause.letter)), "\x00"), isText: true})
		})
	default:
		c.emit(t, 0, 1, func(m *Machine) error { return m.push(value{text: m.cause.name, isText: true}) })
	}
}

func (c *compiler) control(t token, arguments []token) {
	id := ""
	if t.text != "sp_stop" || arguments != nil {
		before := len(c.problems)
		if id = c.oneText(t, arguments); len(c.problems) == before && !c.scope.HasProgram(id) {
			c.fail(arguments[0], "there is no program "+document.Quote(id), "name a program of this site")
		}
	}
	c.emit(t, 0, 0, func(m *Machine) error {
		switch t.text {
		case "sp_start":
			return m.host.Start(id)
		case "sp_call":
			m.state = Calling
			return m.host.Call(id)
		}
		own, err := m.host.Stop(id)
		if own {
			m.state = Ended
		}
		return err
	})
}

// hide reads the points of sp_abl or sp_ebl: A(…) or D(…), with or without quotes, or a bare address.
func (c *compiler) hide(t token, arguments []token) {
	if arguments == nil {
		c.fail(t, t.text+" names no point", "write it like "+t.text+`("A(H01*)")`)
	}
	for _, argument := range arguments {
		named := argument
		if inner := (&lexer{rest: argument.text}).next(); argument.kind == tokenText && inner.kind == tokenVariable {
			named.letter, named.text = inner.letter, inner.text
		}
		site, pattern, ok := c.place(named)
		if _, err := c.scope.Point(site, pattern); ok && err != nil {
			c.fail(argument, err.Error(), "")
		}
		note(&c.script.writes, Ref{site, pattern, field.ReportFlag})
		c.emit(t, 0, 0, func(m *Machine) error { return m.host.Hide(site, pattern, t.text == "sp_abl") })
	}
}

// Matches reports whether an address fits a pattern, in which ? stands for one character and * for any.
func Matches(pattern, address string) bool {
	p, a := []rune(pattern), []rune(address)
	star, resume, i := -1, 0, 0
	for j := 0; j < len(a); {
		switch {
		case i < len(p) && p[i] == '*':
			star, resume, i = i, j, i+1
		case i < len(p) && (p[i] == '?' || p[i] == a[j]):
			i, j = i+1, j+1
		case star >= 0:
			resume++
			i, j = star+1, resume
		default:
			return false
		}
	}
	return strings.Trim(string(p[i:]), "*") == ""
}

// conversion is one of printf's, with its flags and width, its precision and its letter.
var conversion = regexp.MustCompile(`%([-+ #0]*\d{0,2})(\.\d{0,2})?[hlL]{0,2}([diuoxXcfeEgGs%]?)`)

func (c *compiler) printf(t token, format string) {
	count := 0
	for _, match := range conversion.FindAllStringSubmatch(format, -1) {
		if match[3] == "" {
			c.fail(t, "the format has a % that starts no conversion", "write %% for the sign, and widths up to 99")
		} else if match[3] != "%" {
			count++
		}
	}
	c.emit(t, count, 0, func(m *Machine) (err error) {
		values, err := m.popSome(count)
		if err != nil {
			return err
		}
		text := conversion.ReplaceAllStringFunc(format, func(written string) string {
			match := conversion.FindStringSubmatch(written)
			if match[3] == "%" {
				return "%"
			}
			converted, wrong := convert(match[1], match[2], match[3], values[0])
			values, err = values[1:], errors.Join(err, wrong)
			return converted
		})
		if err != nil {
			return err
		}
		return m.host.Print(strings.ToValidUTF8(strings.ReplaceAll(strings.TrimRight(text[:min(len(text), MaxText)], "\r\n"), "\x00", ""), "?"))
	})
}

// convert formats a value as C's printf would.
func convert(flags, precision, letter string, v value) (string, error) {
	verb := "%" + flags + precision
	switch {
	case v.isText != (letter == "s"):
		return "", fmt.Errorf("sp_printf: %%%s does not fit the value given for it", letter)
	case v.isText:
		return fmt.Sprintf(verb+"s", v.text), nil
	case v.undefined():
		return "UNDEF", nil
	case strings.Contains("diuoxXc", letter):
		whole := int64(max(min(v.number, 1<<62), -(1 << 62)))
		if strings.Contains("uoxX", letter) && whole < 0 {
			whole &= math.MaxUint32
		}
		return fmt.Sprintf(verb+strings.NewReplacer("i", "d", "u", "d").Replace(letter), whole), nil
	case precision == "":
		return fmt.Sprintf(verb+".6"+letter, v.number), nil
	default:
		return fmt.Sprintf(verb+letter, v.number), nil
	}
}
