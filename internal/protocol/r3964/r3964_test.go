package r3964_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/number"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/transport"
)

func octets(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func decode(b []byte) ([]byte, error) { return r3964.Decode(bytes.NewReader(b).ReadByte) }

func TestGoldenBlocks(t *testing.T) {
	t.Parallel()
	for data, block := range map[string]string{
		"":         "10 03 13",
		"31 32":    "31 32 10 03 10",       // a check that looks like DLE is not doubled
		"41 10 03": "41 10 10 03 10 03 51", // 41^03^10^03
	} {
		if got := r3964.Encode(octets(data)); !bytes.Equal(got, octets(block)) {
			t.Errorf("%s is sent as % X", data, got)
		}
		if got, err := decode(octets(block)); err != nil || !bytes.Equal(got, octets(data)) {
			t.Errorf("%s is read as % X, %v", block, got, err)
		}
		for n := range octets(block) {
			if _, err := decode(octets(block)[:n]); err == nil {
				t.Errorf("the first %d bytes of %s are taken", n, block)
			}
		}
	}
}

func TestNoFlippedBitPassesAtTheSameLength(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		data := make([]byte, random.IntN(20))
		for i := range data {
			data[i] = byte(random.UintN(0x14))
		}
		block := r3964.Encode(data)
		if got, err := decode(block); err != nil || !bytes.Equal(got, data) {
			t.Fatalf("% X comes back as % X, %v", data, got, err)
		}
		block[random.IntN(len(block))] ^= 1 << random.UintN(8)
		if got, err := decode(block); err == nil && len(got) == len(data) {
			t.Fatalf("% X passes as % X", data, got)
		}
	}
}

// TestProcedure plays a partner by a script: "<" is what it must get, ">" what it sends, and a time is a pause.
func TestProcedure(t *testing.T) {
	t.Parallel()
	const ours, theirs = "41 10 03 52", "42 10 03 51"
	for name, c := range map[string]struct {
		master, once, listens bool
		script                string
		want                  error
		received              string
	}{
		"plain":                  {script: "<02,>10,<" + ours + ",>10"},
		"NAK is followed up":     {once: true, script: "<02,>10,<" + ours + ",>15,<02,>10,<" + ours + ",>10"},
		"silence":                {script: "<02,<02", want: r3964.ErrSilent},
		"just within tq":         {script: "<02,1999ms,>10,<" + ours + ",1999ms,>10"},
		"lost DLE":               {script: "<02,>10,<" + ours + ",<02,>10,<" + ours + ",>10"},
		"lost DLE of a command":  {once: true, script: "<02,>10,<" + ours, want: r3964.ErrUnacknowledged},
		"lost DLE, then refused": {script: "<02,>10,<" + ours + ",<02,>15", want: r3964.ErrUnacknowledged},
		"a repeat is announced":  {script: "<02,>10,<" + ours + ",>11 02,<02,<10,>" + theirs + ",<10,<02,>10,<" + ours + ",>10", received: "B"},
		"the master prevails":    {master: true, script: "<02,>02,>10,<" + ours + ",>10"},
		"the slave yields":       {script: "<02,>02,<10,>" + theirs + ",<10,<02,>10,<" + ours + ",>10", received: "B"},
		"just within tz":         {listens: true, script: ">02,<10,>42,219ms,>10 03 51,<10", received: "B"},
		"past tz":                {listens: true, script: ">02,<10,>42,221ms,>10 03 51,<15"},
		"wrong check, then good": {listens: true, script: ">02,<10,>42 10 03 50,<15,>02,<10,>" + theirs + ",<10", received: "B"},
		"noise at rest":          {listens: true, script: ">77 02 78,<15"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				near, far := net.Pipe()
				played := make(chan struct{})
				go func() { defer close(played); play(t, far, c.script) }()
				_ = transport.UseStream(near, transport.Address{}, r3964.UsualTiming, func(s *transport.Stream) error {
					link := r3964.Link{Procedure: r3964.Procedure{Master: c.master, Timeout: 2 * time.Second, Retries: 1}, Stream: s}
					send := map[bool]func(context.Context, []byte) error{false: link.Send, true: link.SendOnce}[c.once]
					if !c.listens {
						if err := send(t.Context(), []byte("A")); !errors.Is(err, c.want) {
							t.Errorf("got %v, want %v", err, c.want)
						}
					}
					if got, err := link.Receive(t.Context(), time.Now().Add(time.Minute), nil); string(got) != c.received || err != nil {
						t.Errorf("received %q, %v", got, err)
					}
					return nil
				})
				<-played
			})
		})
	}
}

func play(t *testing.T, conn net.Conn, script string) {
	t.Helper()
	for step := range strings.SplitSeq(script, ",") {
		if pause, err := time.ParseDuration(step); err == nil {
			time.Sleep(pause)
		} else if want := octets(step[1:]); step[0] == '>' {
			_, _ = conn.Write(want)
		} else if got, _ := io.ReadAll(io.LimitReader(conn, int64(len(want)))); !bytes.Equal(got, want) {
			t.Errorf("the partner got % X in place of % X", got, want)
		}
	}
	if rest, _ := io.ReadAll(conn); len(rest) > 0 {
		t.Errorf("the partner also got % X", rest)
	}
}

func TestPlacesInAnImage(t *testing.T) {
	t.Parallel()
	// The description gives the header six words, and calls the next one word 6.
	image := octets("0000 0000 0000 0000 0000 0000 38FF 0801 0000 AC41")
	for _, c := range []struct {
		layout r3964.Layout
		place  r3964.Place
		want   float64
	}{
		{place: r3964.Place{Word: 6, Type: number.Int16}, want: -200},
		{place: r3964.Place{Word: 6}, want: 0xFF38},
		{place: r3964.Place{Word: 6, Type: number.Uint8}, want: 0x38},
		{place: r3964.Place{Word: 7, Bit: 3, Type: number.Bit}, want: 1},
		{place: r3964.Place{Word: 7, Bit: 8, Type: number.Bit}, want: 1},
		{place: r3964.Place{Word: 7, Bit: 9, Type: number.Bit}, want: 0},
		{place: r3964.Place{Word: 8, Type: number.Float32}, want: 21.5},
		{r3964.Layout{Offset: 1}, r3964.Place{Word: 6}, 0x0108},
		{r3964.Layout{BigEndian: true}, r3964.Place{Word: 7}, 0x0801},
	} {
		if got, err := c.layout.Get(image, c.place); got != c.want || err != nil {
			t.Errorf("%s in %+v is %v, %v", c.place, c.layout, got, err)
		}
		blank := make([]byte, len(image))
		c.layout.Put(blank, c.place, c.want)
		if got, _ := c.layout.Get(blank, c.place); got != c.want {
			t.Errorf("%s in %+v is written as % X", c.place, c.layout, blank)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(octets("41 10 10 03 10 03 51"))
	f.Fuzz(func(t *testing.T, b []byte) {
		if data, err := decode(b); err == nil && !bytes.HasPrefix(b, r3964.Encode(data)) || r3964.Describe(b, true) == "" {
			t.Errorf("% X is read as % X", b, data)
		}
	})
}
