// Package field is FND's table of the fields of a point that programs read and write.
package field

import (
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/point"
)

// Type is what a field holds.
type Type uint8

// The types of field.
const (
	Number Type = iota // a float, or the index of a state
	Octet              // a whole number from 0 to 255, whose bits can be written on their own
	Text
)

// Name is a field's name in programs.
type Name string

// The fields that are no part of another.
const (
	Mask          Name = "mask"
	InfoEvent     Name = "info_event"
	Actual        Name = "actual"
	StateCode     Name = "atb_id"
	Nominal       Name = "nominal"
	UnitCode      Name = "dimension"
	LastSave      Name = "last_save"
	UpdateControl Name = "update_control"
	Fixed         Name = "fixed"
	AlarmLow      Name = "alarm_low"
	WarningLow    Name = "warning_low"
	WarningHigh   Name = "warning_high"
	AlarmHigh     Name = "alarm_high"

	PointType    Name = "dp_type"
	PointSubtype Name = "dp_subtype"
	SiteID       Name = "obj_kennung"
	SiteName     Name = "obj_text"
	PointText    Name = "dp_text"
	StateText    Name = "atb_text"
	UnitText     Name = "dim_text"

	ReportFlag Name = "flag_meld"
	LogFlag    Name = "flag_prot"

	ClearedUnit    Name = "geht_dim"
	MinCleared     Name = "geht_dauer"
	RaisedUnit     Name = "kommt_dim"
	MinRaised      Name = "kommt_dauer"
	PeriodUnit     Name = "periode_dim"
	MinPeriod      Name = "periode_dauer"
	MaxFlickers    Name = "max_flimm"
	KeepProcessing Name = "flag_bearb"

	Cycle    Name = "zykluszeit"
	Deadband Name = "hysterese"
	SyncCode Name = "sync_code"
	SyncTime Name = "sync_zeit"
	Reduce   Name = "vorverarb"
	Query    Name = "abfrage"
	Scale0   Name = "a0"
	Scale1   Name = "a1"
	Scale2   Name = "a2"
)

// Field is one entry of the table.
type Field struct {
	Name  Name
	Code  int // in time programs; 0 for a field that only scripts can read
	Type  Type
	kinds string // the digits of the dp_types that have it
	// Writable fields may be written where the point has them. Actual is so only at some points.
	Writable bool
	// Whole is the field that holds this one in its Bits. For most it is the field itself.
	Whole Name
	Bits  uint8
}

const all, states, numbers = "12345", "12", "345"

func whole(name Name, code int, t Type, kinds string, writable bool) Field {
	return Field{name, code, t, kinds, writable, name, 0xFF}
}

func part(name Name, code int, of Name, bits uint8, kinds string, writable bool) Field {
	return Field{name, code, Octet, kinds, writable, of, bits}
}

var table = []Field{
	whole(Mask, 1, Octet, all, true), whole(InfoEvent, 2, Octet, all, false),
	whole(Actual, 11, Number, all, true), whole(StateCode, 12, Octet, states, false), whole(Nominal, 13, Number, "24", true),
	whole(UnitCode, 14, Octet, numbers, false), whole(LastSave, 15, Number, "5", false),
	whole(UpdateControl, 21, Octet, "35", false), whole(Fixed, 22, Octet, "3", false),
	whole(AlarmLow, 23, Number, "34", true), whole(WarningLow, 24, Number, "34", true),
	whole(WarningHigh, 25, Number, numbers, true), whole(AlarmHigh, 26, Number, numbers, true),

	part("mask_msk", 41, Mask, 0x03, all, true), part("mask_mis", 42, Mask, 0x0C, all, false),
	part("mask_apr", 43, Mask, 0x30, all, true), part("mask_val", 44, Mask, 0xC0, all, true),
	part("ie_f1", 51, InfoEvent, 0x01, all, false), part("ie_te", 52, InfoEvent, 0x08, all, false),
	part("ie_rl", 53, InfoEvent, 0x80, all, false), part("ie_f2", 54, InfoEvent, 0x02, states, false),
	part("ie_ch", 55, InfoEvent, 0x04, states, false), part("ie_tl", 56, InfoEvent, 0x40, "24", false),
	part("ie_wg", 57, InfoEvent, 0x02, "3", false), part("ie_al", 58, InfoEvent, 0x04, "3", false),
	part("ie_lv", 59, InfoEvent, 0x40, "3", false), part("ie_or", 60, InfoEvent, 0x02, "5", false),
	part("ie_cc", 61, InfoEvent, 0x04, "5", false), part("ie_sv", 62, InfoEvent, 0x40, "5", false),
	// The specification's table gives ie_so the bits of sv and or, but its values are those of sv and un.
	part("ie_so", 67, InfoEvent, 0x60, "5", false),
	part("uc_r1", 71, UpdateControl, 0x01, "35", false), part("uc_r2", 72, UpdateControl, 0x02, "35", false),
	part("uc_r3", 73, UpdateControl, 0x04, "35", false), part("uc_r4", 74, UpdateControl, 0x08, "3", false),

	whole(PointType, 0, Octet, all, false), whole(PointSubtype, 0, Octet, all, false),
	whole(SiteID, 0, Text, all, false), whole(SiteName, 0, Text, all, false), whole(PointText, 0, Text, all, false),
	whole(StateText, 0, Text, states, false), whole(UnitText, 0, Text, numbers, false),

	whole(ReportFlag, 120, Octet, all, true), whole(LogFlag, 121, Octet, all, true),
	whole(ClearedUnit, 130, Octet, states, true), whole(MinCleared, 131, Number, states, true),
	whole(RaisedUnit, 132, Octet, states, true), whole(MinRaised, 133, Number, states, true),
	whole(PeriodUnit, 134, Octet, states, true), whole(MinPeriod, 135, Number, states, true),
	whole(MaxFlickers, 136, Octet, states, true), whole(KeepProcessing, 137, Octet, states, true),
	whole(Cycle, 140, Number, numbers, true), whole(Deadband, 141, Number, numbers, true),
	whole(SyncCode, 142, Octet, numbers, true), whole(SyncTime, 143, Number, numbers, true),
	whole(Reduce, 144, Octet, numbers, true), whole(Query, 145, Number, numbers, true),
	whole(Scale0, 146, Number, numbers, true), whole(Scale1, 147, Number, numbers, true), whole(Scale2, 148, Number, numbers, true),
}

// All returns the table.
func All() []Field { return slices.Clone(table) }

// Names returns the names of all fields.
func Names() []string {
	names := make([]string, len(table))
	for i, f := range table {
		names[i] = string(f.Name)
	}
	return names
}

// Lookup returns the field with a name, in any letter case, or with a code.
func Lookup(name string) (Field, bool) {
	i := slices.IndexFunc(table, func(f Field) bool {
		return strings.EqualFold(string(f.Name), name) || f.Code != 0 && strconv.Itoa(f.Code) == name
	})
	if i < 0 {
		return Field{}, false
	}
	return table[i], true
}

// Of reports whether a kind of point has the field.
func (f Field) Of(kind point.Kind) bool { return strings.Contains(f.kinds, strconv.Itoa(int(kind))) }

// Extract returns the field's value from the octet that holds it.
func (f Field) Extract(octet uint8) uint8 { return octet & f.Bits >> bits.TrailingZeros8(f.Bits) }

// Place returns a value of the field at its place in the octet, and false if it does not fit there.
func (f Field) Place(value uint8) (uint8, bool) {
	placed := value << bits.TrailingZeros8(f.Bits)
	return placed, f.Extract(placed) == value
}
