package fnd

import (
	"errors"
	"fmt"
)

// Rejection is the info code of a REJECT. The same telegram may succeed later.
type Rejection [2]uint8

// The rejections whose second octet is fixed.
var (
	StraySegment   = Rejection{1}
	StrayStart     = Rejection{2}
	InvokeBusy     = Rejection{4}
	Unavailable    = Rejection{5}
	UnderLocal     = Rejection{5, 1}
	UnderLock      = Rejection{5, 2}
	PointBusy      = Rejection{6}
	CentreAway     = Rejection{7}
	DeviceAway     = Rejection{8}
	Authenticating = Rejection{10}
)

// WrongSequence rejects a segment that is not the one expected.
func WrongSequence(expected uint8) Rejection { return Rejection{3, expected} }

// LowPriority rejects a command whose prd is below the point's apr.
func LowPriority(needed uint8) Rejection { return Rejection{9, needed} }

var rejections = map[Rejection]string{
	StraySegment: "a segment came without its start", StrayStart: "a new telegram came amid the segments of another",
	InvokeBusy: "the invoke_id is still in use", Unavailable: "the point is not available",
	UnderLocal: "the point is under local control", UnderLock: "the point is locked", PointBusy: "the point is busy",
	CentreAway: "the centre is not available", DeviceAway: "the device is not available", Authenticating: "authentication is under way",
}

func (r Rejection) Error() string {
	text, known := rejections[r]
	switch {
	case r == WrongSequence(r[1]):
		text = fmt.Sprintf("segment %d was expected", r[1])
	case r == LowPriority(r[1]):
		text = fmt.Sprintf("the point needs the priority %d", r[1])
	case !known:
		if text, known = rejections[Rejection{r[0]}]; !known {
			text = "an unknown reason"
		}
	}
	return fmt.Sprintf("REJECT %d/%d: %s", r[0], r[1], text)
}

// Fault is an ERROR: a telegram that is wrong, and would be wrong again.
type Fault struct {
	Octet  uint8  // where, counted from the telegram's first
	Reason string // known only to the side that found it
}

// Faultf returns a *Fault.
func Faultf(octet int, format string, args ...any) error {
	return &Fault{uint8(min(octet, 255)), fmt.Sprintf(format, args...)}
}

func (f *Fault) Error() string {
	reason := f.Reason
	switch {
	case reason != "":
	case f.Octet == AtDevice:
		reason = "the device has another iz"
	case f.Octet >= AtAddress && f.Octet < AtOperation:
		reason = "the device has no such address"
	case f.Octet == AtOperation:
		reason = "the point has no such operation"
	case f.Octet == AtType:
		reason = "the point is of another kind"
	case f.Octet == AtQualifier:
		reason = "the parameter cannot be modified"
	case f.Octet >= AtData:
		reason = "the data is not accepted"
	default:
		reason = "the header is not accepted"
	}
	return fmt.Sprintf("ERROR at octet %d: %s", f.Octet, reason)
}

// IsRefusal reports whether an error is the other side's REJECT or ERROR, which shows that it is there.
func IsRefusal(err error) bool {
	_, rejected := errors.AsType[Rejection](err)
	_, wrong := errors.AsType[*Fault](err)
	return rejected || wrong
}
