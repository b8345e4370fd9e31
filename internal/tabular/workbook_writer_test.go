package tabular

import (
	"bytes"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func TestAWorkbookReadsBackInAnotherLibrary(t *testing.T) {
	berlin, _ := time.LoadLocation("Europe/Berlin")
	firstPass := time.Date(2026, 10, 25, 0, 30, 0, 0, time.UTC)
	var file bytes.Buffer
	w := NewWorkbookWriter(&file)
	w.perSheet = 3
	for _, err := range []error{
		w.WriteHeadings("time", "text", "value"),
		w.Write(Time(firstPass, berlin), Text("=1+1 <ä> &"), Number(-0.5)),
		w.Write(Time(firstPass.Add(time.Hour), berlin), Text("0042"), Number(math.NaN())),
		w.Write(Value{}, Text("_x0041_"), Number(1015529)),
		w.Flush(),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	book, err := excelize.OpenReader(&file)
	if err != nil {
		t.Fatal(err)
	}
	var got [][]string
	for _, sheet := range book.GetSheetList() {
		rows, _ := book.GetRows(sheet)
		got = append(got, rows...)
	}
	want := [][]string{
		{"time", "text", "value"}, {"2026-10-25 02:30:00 +02:00", "=1+1 <ä> &", "-0.5"}, {"2026-10-25 02:30:00 +01:00", "0042"},
		{"time", "text", "value"}, {"", "_x0041_", "1015529"},
	}
	if formula, _ := book.GetCellFormula("1", "B2"); !reflect.DeepEqual(got, want) || formula != "" {
		t.Errorf("got %q with the formula %q", got, formula)
	}
}
