package rk512_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/sim/rk512sim"
	"github.com/lzh-scada/lzh/internal/transport"
)

func octets(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func server() *rk512.Server {
	c := &rk512sim.Controller{}
	for text, value := range map[string]float64{"DB10.DW1:int16": -200, "DB10.DW2.8": 1, "DB10.DW200": 0, "MB300": 7} {
		source, _ := rk512.ParseSource(text)
		c.Set(source, value)
	}
	return &rk512.Server{Memory: c}
}

func TestGoldenTelegrams(t *testing.T) {
	t.Parallel()
	// SEND of 50 words to DB 10, as the manual of Rexroth's System 350 lists its header.
	request := rk512.Request{Send: true, Range: rk512.Range{Area: rk512.DataBlock, Block: 10, Start: 0x80, Count: 50}}
	if got := request.Encode(); !bytes.Equal(got, octets("00 00 41 44 0A 80 00 32 FF FF")) {
		t.Errorf("% X", got)
	}
	s, full := server(), strings.Repeat("AB", 128)
	for _, c := range [][2]string{
		{"00 00 45 44 0A 01 00 02 FF FF", "00 00 00 00 FF38 0100"},
		{"00 00 45 4D 01 2C 00 01 FF FF", "00 00 00 00 07"},
		{"00 00 45 44 0B 00 00 01 FF FF", "00 00 00 14"},
		{"00 00 41 44 0A 01 00 02 FF FF 1234", "00 00 00 34"},
		{"00 00 41 4D 00 01 00 01 FF FF 12", "00 00 00 0C"},
		{"00 00 58 44 0A 01 00 02 FF FF", "00 00 00 16"},
		{"FF 00 41 44 CDEF", "FF 00 00 36"},
		{"00 00 41 44 0A 00 00 41 FF FF" + full, "00 00 00 00"}, // 65 words take two telegrams each way
		{"FF 00 41 44 CDEF", "FF 00 00 00"},
		{"00 00 45 44 0A 00 00 41 FF FF", "00 00 00 00" + full},
		{"FF 00 45 44", "FF 00 00 00 CDEF"},
	} {
		if got := s.Answer(t.Context(), octets(c[0])); !bytes.Equal(got, octets(c[1])) {
			t.Errorf("%s gets % X, want %s", c[0], got, c[1])
		}
	}
	for whole, n := octets("00 00 41 44 0A 01 00 01 FF FF 1234"), 0; n < len(whole); n++ {
		if got := s.Answer(t.Context(), whole[:n]); got[3] == 0 {
			t.Errorf("the first %d bytes of a SEND are taken", n)
		}
	}
}

func TestARepeatedReactionIsNotTakenForTheNext(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		ctx, procedure := t.Context(), r3964.Procedure{Timeout: time.Second, Retries: 2}
		go func() {
			_ = transport.UseStream(far, transport.Address{}, r3964.UsualTiming, func(stream *transport.Stream) error {
				link, s := r3964.Link{Procedure: procedure, Stream: stream}, server()
				request, _ := link.Receive(ctx, time.Now().Add(time.Hour), nil)
				reaction := s.Answer(ctx, request)
				return errors.Join(link.Send(ctx, reaction), link.Send(ctx, reaction), s.Serve(ctx, &link))
			})
		}()
		_ = transport.UseStream(near, transport.Address{}, r3964.UsualTiming, func(stream *transport.Stream) error {
			client := rk512.Client{Link: r3964.Link{Procedure: procedure, Stream: stream}, Timeout: time.Second}
			client.Link.Master = true
			for word, want := range []string{"0000", "FF38", "0100"} {
				got, err := client.Fetch(ctx, rk512.Range{Area: rk512.DataBlock, Block: 10, Start: word, Count: 1})
				if !bytes.Equal(got, octets(want)) {
					t.Errorf("word %d is % X, %v", word, got, err)
				}
			}
			return nil
		})
	})
}

func FuzzServer(f *testing.F) {
	f.Add(octets("00 00 45 44 0A 00 00 41 FF FF"), octets("FF 00 45 44"))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		s := server()
		for _, telegram := range [][]byte{first, second} {
			if got := s.Answer(t.Context(), telegram); len(got) > 4+rk512.MaxData || rk512.Describe(r3964.Encode(telegram), true) == "" {
				t.Errorf("% X gets % X", telegram, got)
			}
		}
	})
}

func FuzzSource(f *testing.F) {
	for _, seed := range []string{"DB10.DW5:int16", "dx2.dw254:float32", "EB4.7", "DB1.DW255.15"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := rk512.ParseSource(text)
		if err != nil {
			return
		}
		data := make([]byte, s.Size())
		s.Put(data, s.Type.Encode(1))
		request, _ := rk512.ParseRequest(rk512.Request{Range: s.Range}.Encode())
		again, _ := rk512.ParseSource(s.String())
		if value, _ := s.Decode(data); value != 1 || again != s || request.Range != s.Range {
			t.Errorf("%q is %+v, then %+v, asked for as %+v, and holds %v", text, s, again, request, value)
		}
	})
}
