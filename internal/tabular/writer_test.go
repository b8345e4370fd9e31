package tabular_test

import (
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/tabular"
)

func TestWriter(t *testing.T) {
	for style, want := range map[tabular.Style]string{
		tabular.Plain:       "'=1+1,'+49,'-5,'@x,'\t=1,a;b,\"a,b\"\n-1234.5,,0,100000000000000000000000,1970-01-01T01:00:00+01:00\n",
		tabular.GermanExcel: "\uFEFF'=1+1;'+49;'-5;'@x;'\t=1;\"a;b\";a,b\r\n-1234,5;;0;100000000000000000000000;1970-01-01T01:00:00+01:00\r\n",
	} {
		var out strings.Builder
		w := tabular.NewWriter(&out, style)
		must(0, w.WriteHeadings("=1+1", "+49", "-5", "@x", "\t=1", "a;b", "a,b"))
		must(0, w.Write(tabular.Number(-1234.5), tabular.Number(math.NaN()), tabular.Number(math.Copysign(0, -1)),
			tabular.Number(1e23), tabular.Time(time.Unix(0, 0), time.FixedZone("", 3600))))
		must(0, w.Flush())
		if out.String() != want {
			t.Errorf("got  %q\nwant %q", out.String(), want)
		}
		if got := read(out.String()).Rows[0].Cell(0).Text; got != "=1+1" {
			t.Errorf("the first heading reads back as %q", got)
		}
	}
}

func TestWriterReportsAClosedStream(t *testing.T) {
	r, stream := io.Pipe()
	must(0, r.Close())
	w := tabular.NewWriter(stream, tabular.Plain)
	if err := w.Write(tabular.Text(strings.Repeat("x", 1<<16))); err == nil || w.Flush() == nil {
		t.Error("the writer held 64 kB back, or lost the error")
	}
}
