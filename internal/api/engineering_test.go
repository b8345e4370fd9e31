package api_test

import (
	"bytes"
	"mime/multipart"
	"os"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// unplugged is a device that reaches nothing.
const unplugged = "driver: modbus\nconnect: serial:///no/such/port"

func TestAChangeIsRefusedOnlyIfItsOwnThingHasChangedSince(t *testing.T) {
	t.Parallel()
	s := startSchool(t)
	edit := func(revision, address, cells string) servertest.Response {
		return s.Do("PATCH", "/sites/a/points?revision="+revision, `{"addresses": ["`+address+`"], "cells": `+cells+`}`)
	}
	edit("1", "TV", `{"limits.alarm_high": "95,5", "limits.warning_high": ""}`).Want(200, `"revision":2`)
	edit("1", "SW", `{"range": "10..25"}`).Want(200, `"revision":3`)
	edit("1", "TV", `{"text": "mine"}`).Want(409, "point TV has been changed since revision 1", `limits.alarm_high is now \"95.5\"`)
	s.Do("DELETE", "/sites/a/points/TV?revision=1", "").Want(409)
	s.Do("PUT", "/sites/a?revision=1", school).Want(409)
	s.Do("POST", "/sites/a/point-list?revision=1", "address,text\nTV,mine").Want(409)
	s.Do("POST", "/sites/a/revisions/1/restore?revision=2", "").Want(409, "point SW")
	s.Do("PATCH", "/sites/a?revision=1", "master: {city: Ulm, contacts: [{name: Pforte}]}").Want(200)
	s.Do("PATCH", "/sites/a?revision=3", "master: {city: Bonn}").Want(409, "master.city")
	s.Do("PATCH", "/sites/a", "master: {contacts: [{name: x, email: x}]}").Want(422, `"location":"master.contacts[0].email"`)

	edit("4", "TV", `{"limits.alarm_low": "kalt", "query": "10"}`).Want(422, `"location":"limits.alarm_low"`, `"location":"query"`)
	edit("4", "TV", `{"range": "1|2"}`).Want(422, `"location":"range"`)
	edit("4", "TV", `{"address": "TW"}`).Want(422, "keeps its address")
	edit("4", `TV", "SB`, `{"limits.alarm_high": "99"}`).Want(422, `"location":"point SB, limits"`)
	edit("4", `TV", "NONE`, `{"text": "x"}`).Want(404, "NONE")
	s.Do("POST", "/sites/a/points", `{"cells": {"address": "TV", "kind": "signal"}}`).Want(422, "already")
	s.Do("DELETE", "/sites/a/points/HAND", "").Want(422, `"location":"point SB, local"`)

	s.Do("GET", "/sites/a/revisions/2/differences", "").Want(200, `"differences":[{"part":"point","id":"TV","alteration":"changed","keys":[`+
		`{"key":"limits.alarm_high","before":"90","after":"95.5"},{"key":"limits.warning_high","before":"80","after":""}]}]`)
	first := s.Do("GET", "/sites/a/revisions/1", "").Want(200).Body
	s.Do("POST", "/sites/a/revisions/1/restore?revision=4", "").Want(200, `"revision":5`)
	if now := s.Do("GET", "/sites/a", "").Body; now != first {
		t.Errorf("restored %s, want %s", now, first)
	}
	s.Do("GET", "/sites/a/revisions?limit=1", "").Want(200, `"revision":5`, `"next"`)
	s.Do("GET", "/sites/a/revisions/99999999999", "").Want(404)
}

func TestAPointListIsPreviewedImportedAndExported(t *testing.T) {
	t.Parallel()
	s := startSchool(t)
	example, err := os.ReadFile("../../examples/kindergarten.csv")
	if err != nil {
		t.Fatal(err)
	}
	preview := func(query, list string, headers ...string) centre.ImportReport {
		return servertest.Decode[centre.ImportReport](s.Do("POST", "/sites/a/point-list/preview?"+query, list, headers...).Want(200))
	}
	s.Do("POST", "/sites/a/devices", "id: ddc\n"+unplugged+"\noptions: {unit: 999}").Want(422, `"location":"options.unit"`)
	s.Do("POST", "/sites/a/devices", "id: ddc\n"+unplugged).Want(201)
	s.Do("POST", "/sites/a/devices", "id: ddc\n"+unplugged).Want(422, "already")
	if r := preview("", string(example)); len(r.Problems) != 26 || r.Problems[0].Path != "row 2 (H01AUS01TA), device" {
		t.Errorf("without a device: %+v", r.Problems)
	}
	if r := preview("device=ddc", string(example)); r.Added != 27 || r.Unchanged != 6 || r.Revision != 2 || len(r.Problems) != 0 {
		t.Errorf("the preview is %+v", r)
	}
	s.Do("GET", "/sites/a/points/H01KES01TV", "").Want(404)
	s.Do("POST", "/sites/a/point-list?device=ddc&revision=2", string(example)).Want(200, `"revision":3`)
	s.Do("GET", "/sites/a", "").Want(200,
		`{"address":"H01KES01DR","kind":"measurement","text":"Kessel Anlagendruck","unit":"bar","device":"ddc","source":"input:3:uint16",`+
			`"scale":[0,0.01],"limits":{"alarm_low":0.8,"warning_low":1.2,"warning_high":2.5,"alarm_high":2.8}}`)
	s.Do("DELETE", "/sites/a/devices/ddc", "").Want(409, "points (26)")

	for _, format := range []string{"json", "csv", "csv&style=excel-de", "xlsx"} {
		if r := preview("remove=all", s.Do("GET", "/sites/a/point-list?format="+format, "").Want(200).Body); r.Unchanged != 33 || len(r.Differences)+len(r.Problems) != 0 {
			t.Errorf("the export as %s comes back as %+v", format, r)
		}
	}

	const partial = "Nr.;DP;Neuer Text\n1;H01KES01TV;Vorlauf\n2;;\n"
	if r := preview("", partial); len(r.Problems) != 1 || len(r.Columns) != 3 || r.Columns[1].Example != "H01KES01TV" {
		t.Errorf("with unknown headings: %+v", r)
	}
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	part, _ := form.CreateFormFile("file", "liste.csv")
	_, _ = part.Write([]byte(partial))
	_ = form.Close()
	r := preview("remove=device&match=DP/address&match=Neuer+Text/text", body.String(), "Content-Type", form.FormDataContentType())
	if r.Changed != 1 || r.Removed != 25 || r.Unchanged != 7 || r.SkippedCount != 2 || len(r.Differences[25].Keys) != 1 {
		t.Errorf("with matched headings: %+v", r)
	}

	s.Do("POST", "/sites/a/point-list", "Adresse;Anlage\nTV;Heizkreis Nord\nSW;heizkreis nord").Want(200, `"added":1,"changed":2`, `"unchanged":31`)
	s.Do("GET", "/sites/a", "").Want(200, `"plants":[{"id":"Heizkreis-Nord","name":"Heizkreis Nord"}]`)

	s.Feed("a", "EZ", "2026-01-01", 5)
	if r := preview("", "address,unit\nEZ,MWh"); len(r.Problems) != 1 || r.Problems[0].Path != "row 2 (EZ)" {
		t.Errorf("another unit for a counter with readings: %+v", r.Problems)
	}
	s.Do("POST", "/sites/a/point-list", "address,kind\nNEW,signal\nBAD,pump").Want(422, "row 3, column B")
	s.Do("GET", "/sites/a/points/NEW", "").Want(404)
	s.Do("POST", "/sites/a/point-list", "PK\x03\x04 cut short").Want(422, "xlsx")
	s.Do("POST", "/sites/a/point-list", body.String()[:90], "Content-Type", form.FormDataContentType()).Want(422, "damaged")
}

func TestARemovedSiteKeepsItsHistoryAndDocuments(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	const doc = "id: c\npoints: [{address: T, kind: measurement, limits: {alarm_high: 1}}]"
	s.Do("POST", "/sites", doc).Want(201)
	s.Do("POST", "/sites", "id: c").Want(422, "already")
	s.Feed("c", "T", "2026-01-01", 5)

	const page = "<script>alert(1)</script>"
	s.Do("POST", "/sites/c/documents?name=Pl%C3%A4ne%22.html", page, "Content-Type", "text/html").Want(201, `"size":25`)
	s.Do("POST", "/sites/c/documents?name=Pl%C3%A4ne%22.html", "other").Want(409, "already")
	s.Do("POST", "/sites/c/documents?name=..%2Fx", "x").Want(422, "name")
	s.Do("POST", "/sites/c/documents?name=a%0D%0Ab", "x").Want(422, "name")
	s.Do("POST", "/sites/c/documents?name=x", "").Want(422, "empty")
	s.PutSite("d", "{}")
	s.Do("GET", "/sites/d/documents/1", "").Want(404)
	s.Do("DELETE", "/sites/d/documents/1", "").Want(404)

	s.Do("DELETE", "/sites/c", "").Want(409, "points (1)")
	s.Do("DELETE", "/sites/c/points/T", "").Want(200)
	servertest.Eventually(t, "the alarm is cleared", func() bool { a := s.Alarms("site=c"); return len(a) == 1 && !a[0].Active })
	s.Do("DELETE", "/sites/c", "").Want(409, "open alarms (1)")
	s.Do("POST", "/alarms/1/acknowledge", "{}").Want(200)
	s.Do("DELETE", "/sites/c", "").Want(204)
	s.Do("GET", "/sites/c", "").Want(404)
	s.Stop()
	s.Resume()
	if sites := s.Do("GET", "/sites", "").Body; strings.Contains(sites, `"c"`) {
		t.Errorf("after a restart the sites are %s", sites)
	}

	s.Do("POST", "/sites", doc).Want(201)
	if samples := s.History("c", "T"); len(samples) == 0 || *samples[0].Value != 5 {
		t.Errorf("the history is %v", samples)
	}
	header := s.Do("GET", "/sites/c/documents/1", "").Want(200, page).Header
	if header.Get("Content-Type") != "application/octet-stream" || header.Get("Content-Disposition") != "attachment; filename*=utf-8''Pl%C3%A4ne%22.html" {
		t.Errorf("a document comes with %v", header)
	}
	s.Do("DELETE", "/sites/c/documents/1", "").Want(204)
	s.Do("GET", "/sites/c/documents", "").Want(200, `"documents":[]`)
}
