package novanet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/novanet"
)

// Browse implements driver.Browser. It reads the card codes, the text blocks and the time profile.
func (d *device) Browse(ctx context.Context, env driver.Env) (found []driver.Found, err error) {
	s := &session{device: d, presence: &driver.Presence{}, client: d.client}
	if s.line, err = env.Lines.Acquire(d.address, protocolName); err != nil {
		return nil, err
	}
	defer s.line.Release()
	var cells []novanet.Cell
	for mfa := range d.mfas {
		cells = append(cells, novanet.Cell{MFA: uint8(mfa), Word: novanet.Card})
	}
	cards, err := s.collect(ctx, cells)
	if err != nil {
		return nil, err
	}
	at := map[uint8]int{} // the index in found, by MFA
	for i, word := range cards {
		mfa := uint8(i)
		if novanet.IsService(mfa) || novanet.CardCode(mfa, word) == 0 {
			continue
		}
		cells = nil
		for word := uint8(novanet.HouseAddress); word < novanet.TextEnd; word++ {
			cells = append(cells, novanet.Cell{MFA: mfa, Word: word})
		}
		block, err := s.collect(ctx, cells)
		if err != nil {
			return found, err
		}
		at[mfa], found = len(found), append(found, describe(mfa, novanet.CardCode(mfa, word), block))
	}
	return s.addProfile(ctx, found, at)
}

// describe makes a point of an MFA's card code and text block.
func describe(mfa, card uint8, block []uint32) driver.Found {
	text := func(first, size int) string { return novanet.Text(block[first-novanet.HouseAddress:][:size]) }
	place := func(name string) string { return fmt.Sprintf("mfa:%d:%s", mfa, name) }
	f := driver.Found{Name: text(novanet.HouseAddress, 6), Text: text(novanet.AddressText, 8)}
	switch card {
	case 0x10:
		f.Kind, f.Source = point.Signal, place("feedback.0")
	case 0x20, 0x30:
		f.Kind, f.Source, f.Target = point.Switch, place("feedback.0"), place("command")
	case 0x50, 0x51, 0x52, 0x60:
		f.Kind, f.Source, f.Unit = point.Measurement, place("measurement"), text(novanet.Unit, 1)
	case 0x80, 0x81, 0x82, 0x90:
		f.Kind, f.Source, f.Unit = point.Setpoint, place("output"), text(novanet.Unit, 1)
	case 0xA0, 0xB0:
		f.Kind, f.Source, f.Target, f.Unit = point.Setpoint, place("measurement"), place("output"), text(novanet.Unit, 1)
	case 0xC0, 0xC1:
		f.Kind, f.Source, f.Unit = point.Counter, place("counter"), text(novanet.CountUnit, 1)
	default:
		f.Source, f.Skipped = place(strconv.Itoa(novanet.Card)), fmt.Sprintf("the card code %02X is unknown", card)
	}
	if off, on := text(novanet.StateTexts, 4), text(novanet.StateTexts+4, 4); f.Kind.HasStates() && off != "" && on != "" && off != on {
		f.States = []string{off, on}
	}
	return f
}

// The types of time command that switch something.
const (
	binaryCommand   = 2
	absoluteCommand = 4
	relativeCommand = 6
)

// addProfile gives each point its time commands, and lists as skipped those that a time program cannot have.
func (s *session) addProfile(ctx context.Context, found []driver.Found, at map[uint8]int) ([]driver.Found, error) {
	var cells []novanet.Cell
	for n := range novanet.TimeCommands {
		cells = append(cells, novanet.TimeCommandCells(n)...)
	}
	words, err := s.collect(ctx, cells)
	for n := range len(words) / 3 {
		c := novanet.TimeCommandOf(words[3*n:])
		if c.Type != binaryCommand && c.Type != absoluteCommand && c.Type != relativeCommand {
			continue
		}
		step, err := stepOf(c)
		if i, known := at[c.MFA]; err == nil && known && found[i].Kind.TakesCommands() && found[i].Kind.HasStates() == (c.Type == binaryCommand) {
			found[i].Steps = append(found[i].Steps, step)
			continue
		} else if err == nil {
			err = errors.New("its MFA takes no such command")
		}
		name := fmt.Sprintf("time command %d for MFA %d", n+1, c.MFA)
		found = append(found, driver.Found{Source: name, Name: name, Skipped: err.Error()})
	}
	return found, err
}

func stepOf(c novanet.TimeCommand) (step driver.Step, err error) {
	const weekly, monthly, everyHour = 14, 15, 24
	value := places["output"]
	if c.Type == binaryCommand {
		value = places["command"]
	}
	step.Value, err = value.decode(c.Value)
	minute, repeats := map[int]string{60: "*/4", 62: "*/15", 63: "*/30"}[c.Minute]
	switch {
	case err != nil:
		return step, err
	case c.Type == relativeCommand:
		return step, errors.New("a time program has no relative values")
	case c.Year != 0:
		return step, fmt.Errorf("it is for the year %d alone", 1996+c.Year)
	case c.Minute == 61:
		return step, errors.New("a time program has no cycle of 7.5 minutes")
	case c.Month == 0 || c.Month == 13 || c.Hour > everyHour || c.Month == weekly && c.Day == 16:
		return step, errors.New("its time has an unknown code")
	case !repeats:
		minute = strconv.Itoa(c.Minute)
	}
	field := func(n int, every bool) string {
		if every {
			return "*"
		}
		return strconv.Itoa(n)
	}
	step.Cron = fmt.Sprintf("%s %s %s %s *", minute, field(c.Hour, c.Hour == everyHour), field(c.Day, c.Day == 0 || c.Month == weekly), field(c.Month, c.Month == weekly || c.Month == monthly))
	if c.Month == weekly {
		step.Days, step.Except = daysOf(c.Day)
	}
	return step, nil
}

// daysOf reads the day code of a weekly command. For the codes below 25, a special day takes the place of its weekday.
func daysOf(code int) (days, except []string) {
	week, special := []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}, []string{"s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8"}
	switch {
	case code == 0:
		return nil, nil
	case code < 8:
		return week[code-1 : code], special
	case code < 16:
		return special[code-8 : code-7], nil
	case code < 24:
		return slices.Delete(week, code-17, code-16), special
	case code == 24:
		return week[:5], special
	default:
		return week[code-25 : code-24], nil
	}
}
