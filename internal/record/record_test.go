package record_test

import (
	"reflect"
	"testing"

	"github.com/lzh-scada/lzh/internal/record"
)

// Spools outlive the version that wrote them, so these bytes must stay readable.
var stored = map[string]record.Record{
	"\x02\xac\x02" + `{"point":"T","condition":"high","time":5,"severity":"alarm","facts":{"value":95}}`: {Site: 300, Alarm: &record.Alarm{
		Cause: record.Cause{Point: "T", Condition: record.ConditionHigh}, Time: 5, Severity: record.SeverityAlarm, Facts: record.Facts{Value: new(95.0)},
	}},
	"\x03\x01" + `{"id":"x","time":5,"point":"SW","actor":"a","value":21.5,"result":"done"}`: {Site: 1, Command: &record.Command{
		ID: "x", Time: 5, Point: "SW", Actor: "a", Value: new(21.5), Result: record.ResultDone,
	}},
	"\x04\x01" + `{"time":5}`: {Site: 1, Alive: &record.Alive{Time: 5}},
	"\x05\x00":                {},
}

func TestStoredRecordsAreRead(t *testing.T) {
	for data, want := range stored {
		if got, err := record.Decode([]byte(data)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q reads as %+v, %v", data, got, err)
		}
		for n := range len(data) {
			if _, err := record.Decode([]byte(data[:n])); err == nil {
				t.Errorf("%q was read although it is cut short", data[:n])
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for data := range stored {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := record.Decode(data)
		if err != nil || r.Alarm == nil {
			return
		}
		if again, err := record.Decode(record.AppendAlarm(nil, r.Site, *r.Alarm)); err != nil || !reflect.DeepEqual(again, r) {
			t.Errorf("%+v is written and read back as %+v, %v", r, again, err)
		}
	})
}
