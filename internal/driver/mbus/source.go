package mbus

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/mbus"
)

const sourceForms = "write it like record:0, energy, volume:storage=1, power:tariff=2:max or status"

// The sources that are no quantity.
const (
	byNumber = "record"
	status   = "status"
)

// source picks one of a meter's records: by its number, or by what it is.
type source struct {
	name   string // a quantity, byNumber or status
	number int
	traits
}

// traits tell apart the records of one quantity.
type traits struct {
	function                 mbus.Function
	storage, tariff, subunit uint64
}

func traitsOf(r *mbus.Record) traits {
	return traits{r.Function, r.Storage, uint64(r.Tariff), uint64(r.Subunit)}
}

func parseSource(text string) (s source, err error) {
	parts := strings.Split(strings.ToLower(strings.TrimSpace(text)), ":")
	switch s.name = strings.ReplaceAll(parts[0], "_", " "); {
	case s.name == status && len(parts) == 1:
		return s, nil
	case s.name == byNumber && len(parts) == 2:
		if s.number, err = strconv.Atoi(parts[1]); err != nil || s.number < 0 {
			return s, fmt.Errorf("%q is not the number of a record", parts[1])
		}
		return s, nil
	case !slices.Contains(mbus.Quantities(), s.name):
		return s, fmt.Errorf("%q names no record and no quantity", text)
	}
	numbers := map[string]*uint64{"storage": &s.storage, "tariff": &s.tariff, "subunit": &s.subunit}
	for _, part := range parts[1:] {
		key, value, _ := strings.Cut(part, "=")
		if part == "max" {
			s.function = mbus.Maximum
		} else if part == "min" {
			s.function = mbus.Minimum
		} else if n, err := strconv.ParseUint(value, 10, 64); err == nil && numbers[key] != nil {
			*numbers[key] = n
		} else {
			return s, fmt.Errorf("%q says nothing of a record", part)
		}
	}
	return s, nil
}

func (s source) String() string {
	if s.name == byNumber {
		return fmt.Sprint("record:", s.number)
	}
	text := strings.ReplaceAll(s.name, " ", "_")
	for i, n := range []uint64{s.storage, s.tariff, s.subunit} {
		if n != 0 {
			text += fmt.Sprint([...]string{":storage=", ":tariff=", ":subunit="}[i], n)
		}
	}
	return text + map[mbus.Function]string{mbus.Maximum: ":max", mbus.Minimum: ":min"}[s.function]
}

var errNoRecord = errors.New("the meter sends no such record")

// find returns the record that the source picks.
func (s source) find(reply *mbus.Reply) (found *mbus.Record, err error) {
	switch {
	case s.name == status:
		return &mbus.Record{Number: float64(reply.Status)}, nil
	case s.name == byNumber && s.number < len(reply.Records):
		return &reply.Records[s.number], nil
	}
	for i := range reply.Records {
		r := &reply.Records[i]
		got := traitsOf(r)
		if got.function == mbus.DuringError { // it stands in for the present value
			got.function = mbus.Instantaneous
		}
		if r.Quantity != s.name || got != s.traits || r.Qualifiers != nil || s.name == byNumber {
			continue
		}
		if found != nil {
			return nil, errors.New("the meter sends several such records; name one by its number")
		}
		found = r
	}
	if found == nil {
		return nil, errNoRecord
	}
	return found, nil
}
