package site

import (
	"encoding/json"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/meter"
)

// Rollover is where a counter starts from 0 again: a reading, or the name of a register's width.
type Rollover struct {
	Modulus float64 // with a name, that of the raw register, before the point's scale
	Name    string
}

var (
	binaryWidth  = regexp.MustCompile(`^(16|24|31|32) ?bit( integer)?$`)
	decimalWidth = regexp.MustCompile(`^(?:bcd ?([2-9])|([2-9]) dekaden bcd)$`)
)

// UnmarshalDocument implements document.Unmarshaler.
func (r *Rollover) UnmarshalDocument(v document.Value) error {
	text, err := v.Text()
	if err != nil {
		return err
	}
	name := strings.ToLower(strings.TrimSpace(text))
	if match := binaryWidth.FindStringSubmatch(name); match != nil {
		bits, _ := strconv.Atoi(match[1]) // the pattern admits only digits
		*r = Rollover{Modulus: math.Ldexp(1, bits), Name: text}
		return nil
	}
	if match := decimalWidth.FindStringSubmatch(name); match != nil {
		digits, _ := strconv.Atoi(match[1] + match[2])
		*r = Rollover{Modulus: math.Pow10(digits), Name: text}
		return nil
	}
	*r = Rollover{}
	if r.Modulus, err = v.Float(); err != nil && strings.Trim(name, "0123456789., ") != "" {
		return document.Problem{
			Message: document.Quote(text) + " is neither a number nor a register's width",
			Fix:     "write a reading such as 1000000, or one of 16bit, 24bit, 31bit, 32bit and bcd2 to bcd9",
		}
	}
	return err
}

// MarshalJSON writes the rollover as it was read.
func (r Rollover) MarshalJSON() ([]byte, error) {
	if r.Name != "" {
		return json.Marshal(r.Name)
	}
	return json.Marshal(r.Modulus)
}

// Modulus returns the reading at which a counter starts from 0 again, or 0 if it does not.
func (p *Point) Modulus() float64 {
	if p.Rollover.Name != "" && len(p.Parameters().Scale) > 1 {
		return meter.Multiply(p.Rollover.Modulus, p.Parameters().Scale[1])
	}
	return p.Rollover.Modulus
}
