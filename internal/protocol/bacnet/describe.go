package bacnet

import (
	"fmt"
	"strings"
)

var (
	confirmedNames = map[Service]string{
		ConfirmedNotification: "COV notification", SubscribeCOV: "SubscribeCOV", ReadProperty: "ReadProperty",
		ReadPropertyMultiple: "ReadPropertyMultiple", WriteProperty: "WriteProperty",
	}
	unconfirmedNames = map[Service]string{
		IAm: "I-Am", 1: "I-Have", UnconfirmedNotification: "COV notification", TimeSynchronisation: "TimeSynchronization",
		7: "Who-Has", WhoIs: "Who-Is", UTCTimeSynchronisation: "UTCTimeSynchronization",
	}
)

// Describe puts a datagram into words.
func Describe(datagram []byte, _ bool) string {
	f, err := Decode(datagram)
	switch {
	case err != nil:
		return err.Error()
	case f.Function == LinkResult:
		return fmt.Sprintf("result of the link: %#04x", f.Code)
	case f.Function == RegisterForeign:
		return fmt.Sprintf("register as a foreign device for %d s", f.Code)
	case f.APDU == nil:
		return "a message for routers or broadcast managers"
	}
	words := f.APDU.String()
	if s := f.Destination; s.MAC != "" {
		words += fmt.Sprintf(" (to network %d, station %X)", s.Network, s.MAC)
	}
	if s := f.Source; s.MAC != "" {
		words += fmt.Sprintf(" (from network %d, station %X)", s.Network, s.MAC)
	}
	return words
}

func (a *APDU) String() string {
	head := fmt.Sprintf("#%d %s", a.Invoke, nameOf(confirmedNames, a.Service, "service"))
	refusal, refused := a.Refusal()
	switch {
	case refused:
		return fmt.Sprintf("#%d %v", a.Invoke, refusal)
	case a.Kind == SegmentAck:
		return fmt.Sprintf("#%d has the segments up to %d", a.Invoke, a.Sequence)
	case a.Segmented:
		return fmt.Sprintf("%s, segment %d", head, a.Sequence)
	case a.Kind == SimpleAck:
		return head + " done"
	case a.Kind == Unconfirmed:
		head = nameOf(unconfirmedNames, a.Service, "unconfirmed service")
	}
	details, err := a.details()
	if err != nil {
		details = err.Error()
	}
	return strings.TrimSpace(head + " " + details)
}

func (a *APDU) is(kind Kind, service Service) bool {
	return a != nil && a.Kind == kind && a.Service == service
}

func (a *APDU) notifies() bool {
	return a.is(Request, ConfirmedNotification) || a.is(Unconfirmed, UnconfirmedNotification)
}

func (a *APDU) details() (string, error) {
	switch {
	case a.is(Request, ReadProperty):
		ref, err := decodeRead(a.Data)
		return ref.String(), err
	case a.is(ComplexAck, ReadProperty):
		result, err := DecodeReadAck(a.Data)
		return result.String(), err
	case a.is(Request, ReadPropertyMultiple):
		refs, err := decodeReadMultiple(a.Data)
		return some(refs), err
	case a.is(ComplexAck, ReadPropertyMultiple):
		results, err := DecodeReadMultipleAck(a.Data)
		return some(results), err
	case a.is(Request, WriteProperty):
		write, err := DecodeWrite(a.Data)
		if write.Priority == 0 {
			return write.String(), err
		}
		return fmt.Sprintf("%s at priority %d", write, write.Priority), err
	case a.is(Request, SubscribeCOV):
		s, err := decodeSubscription(a.Data)
		if s.Cancel {
			return s.Object.String() + " no longer", err
		}
		return fmt.Sprintf("%s for %d s", s.Object, s.Seconds), err
	case a.notifies():
		n, err := decodeNotification(a.Data)
		return some(n.Results), err
	case a.is(Unconfirmed, IAm):
		id, err := DecodeIAm(a.Data)
		return fmt.Sprintf("device %d", id.Instance), err
	case a.is(Unconfirmed, WhoIs):
		span, err := decodeWhoIs(a.Data)
		return fmt.Sprintf("%d to %d", span.Low, span.High), err
	default:
		return "", nil
	}
}

func (r Result) String() string {
	if r.Err != nil {
		return fmt.Sprintf("%s: %v", r.Reference, r.Err)
	}
	return fmt.Sprintf("%s = %s", r.Reference, some(r.Values))
}

// some lists the first few items.
func some[T fmt.Stringer](items []T) string {
	const most = 6
	var words []string
	for _, item := range items[:min(len(items), most)] {
		words = append(words, item.String())
	}
	if len(items) > most {
		words = append(words, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(words, ", ")
}
