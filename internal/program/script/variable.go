package script

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program/field"
)

const helperCount = 100

// variable is a point's field or a system variable, as sp_etyp and sp_evar name it.
type variable struct {
	letter byte
	name   string
	ref    Ref
	field  field.Field
}

// place splits what stands in A(…) or D(…) into its site and the rest.
func (c *compiler) place(t token) (site, rest string, ok bool) {
	if t.letter != 'D' {
		return "", t.text, true
	}
	site, rest, ok = strings.Cut(t.text, ":")
	if ok = ok && strings.TrimSpace(site) != ""; !ok {
		c.fail(t, "D(…) names a site and an address", "write it like D(0042:H01KES01TV)")
	}
	return strings.TrimSpace(site), strings.TrimSpace(rest), ok
}

// pointVariable resolves A(…) or D(…).
func (c *compiler) pointVariable(t token) (variable, Target, bool) {
	site, address, ok := c.place(t)
	if !ok {
		return variable{}, Target{}, false
	}
	f, _ := field.Lookup(string(field.Actual))
	dot, suffix := strings.LastIndexByte(address, '.'), ""
	if dot >= 0 {
		suffix = strings.TrimSpace(address[dot+1:])
		if named, known := field.Lookup(suffix); known && strings.EqualFold(string(named.Name), suffix) {
			f, address, suffix = named, strings.TrimSpace(address[:dot]), ""
		}
	}
	target, err := c.scope.Point(site, address)
	if strings.ContainsAny(address, "*?") {
		err = errors.New("only sp_abl and sp_ebl take wildcards")
	}
	switch {
	case err != nil && suffix != "" && c.exists(site, address[:dot]):
		c.fail(t, "there is no field "+document.Quote(suffix), document.Suggest(suffix, field.Names()))
	case err != nil:
		c.fail(t, err.Error(), "")
	case target.Kind != 0 && !f.Of(target.Kind):
		c.fail(t, fmt.Sprintf("a %s has no field %s", target.Kind, f.Name), "name another field")
	default:
		v := variable{letter: t.letter, name: address, ref: Ref{site, address, f.Whole}, field: f}
		if site != "" {
			v.name = site + ":" + address
		}
		return v, target, true
	}
	return variable{}, Target{}, false
}

func (c *compiler) exists(site, address string) bool {
	_, err := c.scope.Point(site, address)
	return err == nil
}

func (c *compiler) helper(t token) (int, bool) {
	n, err := strconv.Atoi(t.text)
	if err != nil || n < 0 || n >= helperCount {
		c.fail(t, document.Quote(t.text)+" is no helper variable", "use H(0) to H(99)")
		return 0, false
	}
	return n, true
}

func note(refs *[]Ref, ref Ref) {
	if !slices.Contains(*refs, ref) {
		*refs = append(*refs, ref)
	}
}

func (c *compiler) read(t token) {
	var get func(*Machine) value
	switch name := strings.ToUpper(t.text); {
	case t.letter == 'H':
		n, ok := c.helper(t)
		if ok && c.firstUse[n] == nil {
			c.firstUse[n] = &t
		}
		get = func(m *Machine) value { return m.helpers[n] }
	case t.letter != 'S':
		v, _, ok := c.pointVariable(t)
		if c.variables = append(c.variables, v); ok {
			note(&c.script.reads, v.ref)
		}
		get = func(m *Machine) value { return m.read(v) }
	case name == "WHILE":
		level := c.loops - 1
		if level < 0 {
			c.fail(t, "S(WHILE) stands outside every loop", "use it inside ?while")
		}
		get = func(m *Machine) value { return value{number: m.passes[level]} }
	case name == "FEHLER":
		get = func(m *Machine) value { return value{number: float64(m.mishap)} }
	default:
		clock, known := clocks[name]
		if !known {
			c.fail(t, "there is no system variable "+document.Quote(t.text), document.Suggest(name, append(slices.Sorted(maps.Keys(clocks)), "WHILE", "FEHLER")))
		}
		c.variables = append(c.variables, variable{letter: 'S', name: name})
		get = func(m *Machine) value { return m.readClock(name, clock) }
	}
	c.emit(t, 0, 1, func(m *Machine) error { return m.push(get(m)) })
}

func (c *compiler) assign(t token) {
	c.effect(t)
	var set func(*Machine, value) error
	switch t.letter {
	case 'S':
		c.fail(t, "a system variable can only be read", "write to H(…) instead")
	case 'H':
		n, _ := c.helper(t)
		c.helpers[n] = true
		set = func(m *Machine, v value) error { m.helpers[n] = v.still(); return nil } //nolint:unparam // writing a point can fail
	default:
		v, target, ok := c.pointVariable(t)
		if ok && (!v.field.Writable || target.Kind != 0 && !target.CanWrite(v.field)) {
			fix := "name another field"
			if target.Kind.TakesCommands() {
				fix = "to command the point, write to " + v.name + ".nominal"
			}
			c.fail(t, fmt.Sprintf("the field %s of %s cannot be written", v.field.Name, v.name), fix)
		}
		note(&c.script.writes, v.ref)
		set = func(m *Machine, written value) error { return m.write(v, written) }
	}
	c.emit(t, 1, 0, func(m *Machine) (err error) {
		if m.assigned, err = m.pop(); err != nil {
			return err
		}
		return set(m, m.assigned)
	})
	c.assigned = true
}

func (m *Machine) read(v variable) value {
	got := m.host.Read(v.ref)
	switch {
	case v.field.Type == field.Text:
		return value{text: got.Text, isText: true}
	case v.field.Whole == v.field.Name || math.IsNaN(got.Number):
		return value{number: got.Number}
	default:
		return value{number: float64(v.field.Extract(uint8(got.Number))), part: v.field.Bits}
	}
}

func (m *Machine) write(v variable, written value) error {
	isLimit := slices.Contains([]field.Name{field.AlarmLow, field.WarningLow, field.WarningHigh, field.AlarmHigh}, v.field.Name)
	m.mishap = 0
	switch {
	case written.isText:
		return fmt.Errorf("%s takes a number, not a text", v.field.Name)
	case written.undefined() && (!written.literal || !isLimit):
		// It comes from a value that is not to be trusted, and must neither switch nor take a limit away.
		m.mishap = mishapUndefined
		return m.host.Print(fmt.Sprintf("%s.%s is left as it is: the value for it is UNDEF", v.name, v.field.Name))
	case written.of != "" && (written.of != v.field.Whole || written.bits&^v.field.Bits != 0):
		return fmt.Errorf("the constant is not one for %s", v.field.Name)
	case written.of != "":
		return m.host.Write(v.ref, written.number, written.bits)
	case v.field.Type != field.Octet:
		return m.host.Write(v.ref, written.number, math.MaxUint8)
	}
	placed, fits := v.field.Place(uint8(written.number))
	if !fits || written.number != float64(uint8(written.number)) {
		return fmt.Errorf("%g does not fit %s", written.number, v.field.Name)
	}
	return m.host.Write(v.ref, float64(placed), v.field.Bits)
}
