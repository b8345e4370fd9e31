package fnd

import (
	"fmt"
	"log/slog"
	"slices"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

func TestAFullBufferLeavesAGapAndKeepsResets(t *testing.T) {
	t.Parallel()
	env := driver.Env{Dir: t.TempDir(), Log: slog.New(slog.DiscardHandler)}
	open := func() *buffer {
		b, err := openBuffer(env, fnd.Codec{}, 16, 1)
		if err != nil {
			t.Fatal(err)
		}
		return b
	}
	b := open()
	for i := range 17 { // one too many, and each a millisecond after the last
		p := fnd.NewPoint("Z", fnd.Counter)
		if p.Actual = float64(i); i == 3 {
			p.Info = fnd.Reset
		}
		b.add(0, p, point.Millis(1000+i))
	}
	b.remove(func(v *value) bool { return v.time > 1090 })
	if err := b.close(); err != nil {
		t.Fatal(err)
	}
	b = open()
	defer b.close()
	var got []string
	b.each(fnd.Counter, func(v *value) bool {
		p := fnd.NewPoint("", fnd.Counter)
		err := b.codec.Decode([]byte(v.record), &p)
		got = append(got, fmt.Sprint(v.time, err, p.Actual, p.Info))
		return true
	})
	if want := []string{"1000 <nil> NaN 0", "1030 <nil> 3 4", "1070 <nil> 7 0", "1080 <nil> 8 0", "1090 <nil> 9 0"}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}
