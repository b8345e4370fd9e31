package bacnet

import "time"

// Service is the number of a service. Confirmed and unconfirmed ones are counted apart.
type Service uint8

// The confirmed services. Their numbers are also their bits among a device's supported services.
const (
	ConfirmedNotification Service = 1
	SubscribeCOV          Service = 5
	ReadProperty          Service = 12
	ReadPropertyMultiple  Service = 14
	WriteProperty         Service = 15
)

// The unconfirmed services.
const (
	IAm                     Service = 0
	UnconfirmedNotification Service = 2
	TimeSynchronisation     Service = 6
	WhoIs                   Service = 8
	UTCTimeSynchronisation  Service = 9
)

// Identity is what a device says of itself in an I-Am.
type Identity struct {
	Instance, MaxAPDU, Segmentation, Vendor uint32
}

func (id Identity) encode() writer {
	return writer{}.values(
		Value{Tag: Identifier, Object: ObjectID{Device, id.Instance}}, Value{Tag: Unsigned, Number: float64(id.MaxAPDU)},
		Value{Tag: Enumerated, Number: float64(id.Segmentation)}, Value{Tag: Unsigned, Number: float64(id.Vendor)})
}

// DecodeIAm reads an I-Am.
func DecodeIAm(data []byte) (Identity, error) {
	r := &reader{rest: data}
	id := Identity{r.typed(Identifier).Object.Instance, uint32(r.typed(Unsigned).Number), uint32(r.typed(Enumerated).Number), uint32(r.typed(Unsigned).Number)}
	return id, r.end()
}

// Range is the devices that a Who-Is asks for.
type Range struct{ Low, High uint32 }

// AllDevices leaves none out.
var AllDevices = Range{0, AnyInstance}

// Contains reports whether a device is asked for.
func (span Range) Contains(instance uint32) bool {
	return instance >= span.Low && instance <= span.High
}

func (span Range) encode() writer {
	if span == AllDevices {
		return nil
	}
	return writer{}.unsigned(0, span.Low).unsigned(1, span.High)
}

func decodeWhoIs(data []byte) (Range, error) {
	r, span := &reader{rest: data}, AllDevices
	if r.more() {
		span = Range{r.unsigned(0), r.unsigned(1)}
	}
	return span, r.end()
}

// Subscription is a SubscribeCOV.
type Subscription struct {
	Process   uint32
	Object    ObjectID
	Cancel    bool
	Confirmed bool
	Seconds   uint32 // 0: for ever
}

func (s Subscription) encode() writer {
	w := writer{}.unsigned(0, s.Process).object(1, s.Object)
	if s.Cancel {
		return w
	}
	return w.unsigned(2, uint32(flag(s.Confirmed, 1))).unsigned(3, s.Seconds)
}

func decodeSubscription(data []byte) (Subscription, error) {
	r := &reader{rest: data}
	s := Subscription{Process: r.unsigned(0), Object: r.object(1), Cancel: !r.more()}
	if r.has(2) {
		s.Confirmed = r.unsigned(2) != 0
	}
	if r.has(3) {
		s.Seconds = r.unsigned(3)
	}
	return s, r.end()
}

// Notification tells a subscriber of a change of value.
type Notification struct {
	Process, Device uint32
	Object          ObjectID
	Seconds         uint32 // that the subscription has left
	Results         []Result
}

func (n Notification) encode() writer {
	w := writer{}.unsigned(0, n.Process).object(1, ObjectID{Device, n.Device}).object(2, n.Object).unsigned(3, n.Seconds).open(4)
	for _, result := range n.Results {
		w = w.property(0, result.Reference).enclosed(2, result.Values)
	}
	return w.close(4)
}

func decodeNotification(data []byte) (Notification, error) {
	r := &reader{rest: data}
	n := Notification{Process: r.unsigned(0), Device: r.object(1).Instance, Object: r.object(2), Seconds: r.unsigned(3)}
	for r.expect(4, opening); r.within(4); {
		n.Results = append(n.Results, Result{Reference: r.property(0, n.Object), Values: r.enclosed(2)})
		if r.has(3) {
			r.unsigned(3) // a priority
		}
	}
	return n, r.end()
}

func encodeTime(t time.Time) writer {
	weekday := (int(t.Weekday())+6)%7 + 1 // Monday is 1
	return writer{}.
		tagged(byte(Date), 0, []byte{byte(t.Year() - 1900), byte(t.Month()), byte(t.Day()), byte(weekday)}).
		tagged(byte(Time), 0, []byte{byte(t.Hour()), byte(t.Minute()), byte(t.Second()), byte(t.Nanosecond() / 1e7)})
}
