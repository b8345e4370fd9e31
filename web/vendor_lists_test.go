package web_test

import (
	"testing"
)

func TestProfilesAndVendorsListsBecomePoints(t *testing.T) {
	s, b := engineer(t)
	// No device is reached: nothing listens on port 1.
	s.Do("PUT", "/sites/a", `{"name": "Schule", "devices": [{"id": "m1", "driver": "modbus", "connect": "tcp://127.0.0.1:1"},
		{"id": "m2", "driver": "modbus", "connect": "tcp://127.0.0.1:1"}, {"id": "bus", "driver": "knx", "connect": "udp://127.0.0.1:1"}]}`)

	b.Open("/sites/a/engineering/device?id=m1")
	b.Click(`#profiles a[href$="sdm120"]`)
	b.WaitText("#differences", "m1_EP_BEZUG")
	b.Type(fieldNamed("prefix"), "E01")
	b.WaitText("#differences", "E01EP_BEZUG")
	b.Click("#store")
	b.WaitText("#receipt", "11 added")

	const profile = "/sites/a/point-list?profile=eastron-sdm630&device="
	s.Do("GET", "/profiles", "").Want(200, `"id":"eastron-sdm630"`)
	s.Do("POST", profile+"m2&prefix=E01", "").Want(422, "another prefix")
	s.Do("POST", profile+"bus", "").Want(422, "driver modbus")
	s.Do("POST", profile+"m2", "").Want(200, `"added":25`)

	chooseFile(b, fileWith(t, "regler.csv", "Wo;Bezeichnung;Datentyp;Faktor;Einheit\n10;Vorlauf;INT16;0,1;°C\n11;Wärmemenge;U32;10;kWh\n13;Name;STRING;;"))
	pickOption(b, `#columns [aria-label=Wo]`, "modbus.register")
	b.WaitText("#skipped", "STRING")
	pickOption(b, "#choices [name=numbering]", "from_1")
	pickOption(b, "#choices [name=table]", "input")
	b.WaitText("#differences", "2 added")
	b.Click("#store")
	b.WaitText("#receipt", "2 added")

	pickOption(b, fieldNamed("device"), "bus")
	chooseFile(b, fileWith(t, "ets.csv", "Group name;Address;DatapointType\nFlur Schalten;1/0/1;DPST-1-1\nFlur Status;1/1/1;DPST-1-1\nReserve;1/0/2;"))
	b.WaitText("#skipped", "no value type")
	pickOption(b, "#choices [name=commands]", "by_name")
	b.Click("#store")
	b.WaitText("#receipt", "2 added")
	s.Do("GET", "/sites/a", "").Want(200, `"source":"input:9:int16"`, `"source":"1/1/1:1.001","target":"1/0/1:1.001"`)
}
