// Package novanet reaches Sauter's EY3600 stations on novaNet through a router. What their description leaves out is
// in assumed.go.
package novanet

import (
	"fmt"
	"strings"
	"time"
)

// The numbers of the participants.
const (
	LastStation = 28671
	FirstPC     = 31744
	LastPC      = 31999
)

// Cell is one data word (DW) of one of a station's fine addresses (MFA).
type Cell struct{ MFA, Word uint8 }

// The data words.
const (
	Feedback     = 2
	Measurement  = 3
	LastCommand  = 5
	Count        = 6
	Freeze       = 7 // the count at the last full hour
	Command      = 8
	HourSum      = 9
	Low          = 16
	High         = 17
	CountLow     = 20
	CountHigh    = 21
	Card         = 22
	Subscription = 35
	HouseAddress = 40 // the first of the text block
	Unit         = 46
	CountUnit    = 47
	AddressText  = 48
	StateTexts   = 56
	TextEnd      = 64
)

// StateShift is where the eight present states lie in a Feedback word.
const StateShift = 24

// IsService reports whether an MFA is one of the four with the station's own data.
func IsService(mfa uint8) bool { return mfa >= 60 && mfa < 64 }

// CardCode returns the code in an MFA's Card word that says what the MFA does. It is 0 for one that is not in use.
func CardCode(mfa uint8, word uint32) uint8 {
	if mfa >= 64 {
		word >>= 16
	}
	return uint8(word)
}

// The types of telegram.
const (
	Drop          = 0x02 // cells with their values
	CollectAnswer = 0x03
	HistoryAnswer = 0x20 // to 23, for the four blocks
	Collect       = 0x43
	History       = 0x60 // to 63
)

// MaxCollect is the most cells in one Collect.
const MaxCollect = 33

// HistoryBlock returns which of the four blocks of history has a cell's values.
func HistoryBlock(c Cell) uint8 {
	if c.Word == Feedback {
		return c.MFA / 128 * 2
	}
	return c.MFA/128*2 + 1
}

const firstYear = 1996

// Stamp returns the time mark of a wall clock.
func Stamp(t time.Time) uint32 {
	return uint32((t.Year()-firstYear)<<26 | int(t.Month())<<22 | t.Day()<<17 | t.Hour()<<12 | t.Minute()<<6 | t.Second())
}

// Time undoes Stamp, and returns false if the zone has no such time.
func Time(stamp uint32, zone *time.Location) (time.Time, bool) {
	s := int(stamp)
	t := time.Date(firstYear+s>>26, time.Month(s>>22&15), s>>17&31, s>>12&31, s>>6&63, s&63, 0, zone)
	return t, Stamp(t) == stamp
}

// Describe puts a traced frame into words.
func Describe(frame []byte, _ bool) string {
	t, size, err := Decode(frame)
	if err != nil {
		return err.Error()
	} else if size == 0 {
		return "a frame that broke off"
	}
	name := map[uint8]string{Drop: "values", Collect: "collect", CollectAnswer: "collected values", Acknowledgement: "acknowledgement"}[t.Type]
	if block := t.Type & 3; t.Type-block == History || t.Type-block == HistoryAnswer {
		name = fmt.Sprintf("history block %d", block+1)
	}
	return strings.TrimSpace(fmt.Sprintf("%s (%02X) from %d to %d, %d words", name, t.Type, t.From, t.To, len(t.Data)))
}
