package pointlist_test

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

func export(t rapid.TB, points []site.Point, format string, mark tabular.Decimal) string {
	var file bytes.Buffer
	var w interface {
		WriteHeadings(...string) error
		Write(...tabular.Value) error
		Flush() error
	}
	switch {
	case format == "xlsx":
		w = tabular.NewWorkbookWriter(&file)
	case mark == tabular.DecimalComma:
		w = tabular.NewWriter(&file, tabular.GermanExcel)
	default:
		w = tabular.NewWriter(&file, tabular.Plain)
	}
	headings, rows := pointlist.Export(points, mark)
	_ = w.WriteHeadings(headings...) // Flush tells
	for _, row := range rows {
		_ = w.Write(row...)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

var (
	// texts are made of whatever has a meaning to a table, a spreadsheet or our own notation.
	texts = rapid.Map(rapid.SliceOfN(rapid.SampledFrom([]string{
		"a", "Ö", "°C", " ", "\u00a0", "\u200b", "\n", "\r", "\t", `"`, `\`, "'", "=", "-", "+", "|", ";", ",", "/", "[", "]", "0", "1", ".234", ",5",
		"0=", "1=", "#NV", "n/a", "<&", "_x0041_", "😀", `"a"`, `" "`, "[]", "kind",
	}), 1, 3), func(parts []string) string { return strings.Join(parts, "") })

	numbers = rapid.OneOf(rapid.SampledFrom([]float64{0, 1, -1.234, 1.234, 1200, 0.1, 1e21, 1e-9}), rapid.Float64Range(-1e9, 1e9).Filter(func(n float64) bool { return n != 0 }))
)

// fill draws a value for every field that site.WrittenPoint has, or with sparse for some. It knows nothing of
// the export's columns.
func fill(t *rapid.T, v reflect.Value, sparse bool) {
	switch target := v.Addr().Interface().(type) {
	case *point.Kind:
		*target, _ = point.ParseKind(rapid.SampledFrom(point.KindNames()).Draw(t, "kind"))
		return
	case *document.Duration:
		*target = document.Duration(rapid.Int64Range(0, int64(1000*time.Hour)).Draw(t, "span"))
		return
	case *site.Unit:
		*target = rapid.SampledFrom([]site.Unit{{Symbol: texts.Draw(t, "unit")}, {Code: 108, Coded: true}}).Draw(t, "which")
		return
	case *site.States:
		*target = rapid.SampledFrom([]site.States{{Texts: rapid.SliceOfN(texts, 2, 3).Draw(t, "states")}, {Code: 45}}).Draw(t, "which")
		return
	case *site.Rollover:
		*target = rapid.SampledFrom([]site.Rollover{{Modulus: numbers.Draw(t, "modulus")}, {Modulus: 65536, Name: "16bit"}}).Draw(t, "which")
		return
	case *site.Calculation:
		target.Formula = "1" // without any key it is no calculation
	case *site.VirtualMeter:
		target.Add = []string{"a"}
	}
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && (!sparse || rapid.IntRange(0, 2).Draw(t, field.Name) == 2) {
				fill(t, value, sparse)
			}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem(), sparse)
	case reflect.Slice:
		n := rapid.IntRange(1, 3).Draw(t, "length")
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			fill(t, v.Index(i), sparse)
		}
	case reflect.String:
		v.SetString(texts.Draw(t, "text"))
	case reflect.Float64:
		v.SetFloat(numbers.Draw(t, "number"))
	case reflect.Int:
		v.SetInt(rapid.Int64Range(0, 5000).Draw(t, "count"))
	case reflect.Bool:
		v.SetBool(true)
	default:
		t.Fatalf("teach this test to draw a %s", v.Type())
	}
}

func TestAnExportLosesNoKey(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		points, sparse := make([]site.Point, rapid.IntRange(1, 3).Draw(t, "points")), rapid.Bool().Draw(t, "sparse")
		for i := range points {
			var written site.WrittenPoint
			fill(t, reflect.ValueOf(&written).Elem(), sparse)
			points[i] = written.Point()
			points[i].Address, points[i].Kind = fmt.Sprint(points[i].Address, i), max(points[i].Kind, 1)
		}
		mark := rapid.SampledFrom([]tabular.Decimal{tabular.DecimalPoint, tabular.DecimalComma}).Draw(t, "mark")
		file := export(t, points, rapid.SampledFrom([]string{"csv", "xlsx"}).Draw(t, "format"), mark)
		list, err := read(file)
		if err != nil {
			t.Fatalf("%v in %.2000q", err, file)
		}
		if got, want := asJSON(list.Points()), asJSON(points); got != want {
			t.Fatalf("%.3000s comes back as %.3000s", want, got)
		}

		// A form shows and sends the same cells.
		edit, err := pointlist.CellsOf(&points[0], mark).Edit(mark)
		if err != nil {
			t.Fatal(err)
		}
		if typed, err := edit.Apply(&site.Point{}); err != nil || asJSON(typed) != asJSON(points[0]) {
			t.Fatalf("%.3000s comes back from a form as %.3000s: %v", asJSON(points[0]), asJSON(typed), err)
		}
	})
}

func TestAValueTooLongForACellGoesOnInFurtherColumns(t *testing.T) {
	states := make([]string, 256)
	for i := range states {
		states[i] = fmt.Sprintf(`%s "%d"`, strings.Repeat("ü ", 28), i)
	}
	points := []site.Point{{Address: "A", Kind: point.Signal, States: site.States{Texts: states}, Source: "x"}, {Address: "B", Kind: point.Signal}}
	for _, format := range []string{"csv", "xlsx"} {
		if list, err := read(export(t, points, format, tabular.DecimalPoint)); err != nil || asJSON(list.Points()) != asJSON(points) {
			t.Errorf("%s loses states: %v", format, err)
		}
	}
}
