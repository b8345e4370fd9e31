package bacnet

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

// seen is what we find in a frame, under tshark's names for it.
type seen map[string][]string

func (s seen) add(field string, value float64) {
	s["bacapp."+field] = append(s["bacapp."+field], strconv.FormatFloat(value, 'f', -1, 64))
}

func (s seen) object(id ObjectID) {
	s.add("objectType", float64(id.Type))
	s.add("instance_number", float64(id.Instance))
}

var presentValueFields = map[Tag]string{Real: "present_value.real", Unsigned: "present_value.uint", Enumerated: "present_value.enum_index"}

// result notes a result, and returns false if it holds structures, whose insides we do not read.
func (s seen) result(r Result) bool {
	s.add("property_identifier", float64(r.Property))
	for _, v := range r.Values {
		switch {
		case v.Tag == Choice || v.Tag == Constructed:
			return false
		case v.Tag == Identifier:
			s.object(v.Object)
		case r.Property == ObjectName:
			s["bacapp.object_name"] = append(s["bacapp.object_name"], v.Text)
		case r.Property == PresentValue && presentValueFields[v.Tag] != "":
			s.add(presentValueFields[v.Tag], v.Number)
		}
	}
	return true
}

// read returns nil for a service that lzh does not use.
func read(a *APDU) (s seen, err error) {
	s = seen{}
	var results []Result
	switch {
	case a.is(Request, ReadProperty):
		results = make([]Result, 1)
		results[0].Reference, err = decodeRead(a.Data)
	case a.is(ComplexAck, ReadProperty):
		results = make([]Result, 1)
		results[0], err = DecodeReadAck(a.Data)
	case a.is(ComplexAck, ReadPropertyMultiple):
		results, err = DecodeReadMultipleAck(a.Data)
	case a.is(Request, WriteProperty):
		var write Write
		write, err = DecodeWrite(a.Data)
		results = []Result{write.Result}
	case a.is(Unconfirmed, IAm):
		var id Identity
		id, err = DecodeIAm(a.Data)
		s.object(ObjectID{Device, id.Instance})
	case a.Kind == ErrorReply:
		refusal, _ := a.Refusal()
		s.add("error_code", float64(refusal.Code))
	default:
		return nil, nil
	}
	for i, r := range results {
		if i == 0 || r.Object != results[i-1].Object {
			s.object(r.Object)
		}
		if refusal, refused := r.Err.(Refusal); refused { //nolint:errorlint // it is not wrapped
			s.add("error_code", float64(refusal.Code))
		}
		if !s.result(r) {
			return nil, err
		}
	}
	return s, err
}

func alike(ours, theirs string) bool {
	a, _ := strconv.ParseFloat(ours, 64)
	b, err := strconv.ParseFloat(theirs, 64)
	return ours == theirs || err == nil && math.Abs(a-b) <= 1e-7*math.Abs(b) // tshark shows a float32 with all its digits
}

func TestCapturesDecodeAsInTshark(t *testing.T) {
	fields := []string{
		"bacapp.objectType", "bacapp.instance_number", "bacapp.property_identifier", "bacapp.object_name", "bacapp.error_code",
		"bacapp.present_value.real", "bacapp.present_value.uint", "bacapp.present_value.enum_index",
	}
	for name, least := range map[string]int{"bacnet_services.pcap": 6000, "bacnet_segmented_data.pcap": 10} {
		var whole Assembly
		compared, values := 0, 0
		packets := peer.Tshark(t, shareddata.Path(t, "captures/bacnet/"+name), "bvlc && bacapp", append(fields, "udp.payload", "bacapp.type", "frame.number")...)
		for _, packet := range packets {
			f, err := Decode(packet.Bytes("udp.payload"))
			if err != nil || fmt.Sprint(int(f.APDU.Kind)) != packet["bacapp.type"][0] {
				t.Fatalf("%s, frame %s: %+v, %v", name, packet["frame.number"], f.APDU, err)
			}
			if f.APDU.Segmented {
				if _, err := whole.Add(f.APDU); err != nil || !whole.Complete {
					continue
				}
				f.APDU.Data = whole.Data
			}
			ours, err := read(f.APDU)
			if err != nil {
				t.Errorf("%s, frame %s: %v", name, packet["frame.number"], err)
			}
			if ours == nil {
				continue
			}
			compared++
			for _, field := range fields {
				if values += len(ours[field]); !slices.EqualFunc(ours[field], packet[field], alike) {
					t.Fatalf("%s, frame %s: %s is %q, and for tshark %q", name, packet["frame.number"], field, ours[field], packet[field])
				}
			}
		}
		if t.Logf("%s: %d frames, %d compared in %d fields", name, len(packets), compared, values); compared < least {
			t.Errorf("%s: only %d frames were compared", name, compared)
		}
	}
}
