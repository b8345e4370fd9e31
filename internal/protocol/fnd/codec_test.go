package fnd_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/protocol/fnd/fndtest"
)

var codec fnd.Codec

func golden() []fndtest.Exchange {
	return slices.Concat(fndtest.Commands, fndtest.Messages, fndtest.CardMessages)
}

// recode reads a telegram's data for what it is, and writes it again.
func recode(t fnd.Telegram) ([]byte, error) {
	var record fnd.Record
	switch {
	case len(t.Data) == 0 || t.Tag != fnd.Normal || t.Segment != fnd.Whole:
		return t.Data, nil
	case t.Type != fnd.CardFile:
		p, err := codec.Point(t)
		return codec.Fill(t, p).Data, err
	case t.Table == fnd.Both:
		block, err := codec.DecodeBlock(t.Data, t.Role == fnd.Command)
		return codec.EncodeBlock(block, t.Role == fnd.Command), err
	case t.Table == fnd.Layout:
		record = &fnd.Axes{}
	default:
		record = &fnd.Selection{}
	}
	err := codec.Decode(t.Data, record)
	return codec.Encode(record), err
}

func TestGoldenFrames(t *testing.T) {
	t.Parallel()
	for _, exchange := range golden() {
		for _, frame := range [][]byte{fndtest.Frame(exchange.Request), fndtest.Frame(exchange.Answer)} {
			telegram, err := fnd.Parse(frame)
			if err != nil {
				t.Fatalf("%s: %v", exchange.Name, err)
			}
			if telegram.Data, err = recode(telegram); err != nil || !bytes.Equal(telegram.Append(nil), frame) {
				t.Errorf("%s: % X becomes % X, %v", exchange.Name, frame, telegram.Append(nil), err)
			}
			for n := range frame {
				if _, err := fnd.Parse(frame[:n]); err == nil {
					t.Errorf("%s is taken with %d octets", exchange.Name, n)
				}
			}
			for n := 1; n < len(telegram.Data) && telegram.Type.IsPoint() && telegram.Tag == fnd.Normal; n++ {
				short := telegram
				short.Data = short.Data[:n]
				if _, err := codec.Point(short); err == nil {
					t.Errorf("%s is taken with %d octets of data", exchange.Name, n)
				}
			}
		}
	}
	const want = "Usm #4, lz 7, iz 1: read table 1 of counter ZAEHL: actual 2, last_save 1024, info_event 0x04"
	if got := fnd.Describe(fndtest.Frame(fndtest.Messages[4].Request), false); got != want {
		t.Errorf("got %q", got)
	}
}

func TestValuesOfTheSpecification(t *testing.T) {
	t.Parallel()
	for index, octet := range []uint8{0, 1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80} {
		if fnd.StateOctet(float64(index)) != octet || fnd.StateIndex(octet) != float64(index) {
			t.Errorf("state %d is not %#x", index, octet)
		}
	}
	if got := (fnd.Codec{LittleEndian: true}).AppendFloat(nil, 21.5); !bytes.Equal(got, []byte{0, 0, 0xAC, 0x41}) || !math.IsNaN(fnd.StateIndex(3)) {
		t.Errorf("21.5 is % X, and two bits are state %v", got, fnd.StateIndex(3))
	}
	noon := time.Date(1993, time.March, 15, 12, 0, 0, 0, time.UTC)
	if wall, ok := fnd.WallOf(34042.5, 0); !ok || !wall.Equal(noon) {
		t.Errorf("34042.5 is %v", wall)
	}
	for _, c := range []struct {
		code  uint8
		value float64
		want  string
	}{
		{161, 0.5, "12h"}, {162, 1.5, "252h"}, {164, 1.75, "42h"}, {165, 3.75, "90h"}, {166, 42, "42h"}, {167, 18.5, "18h30m"}, {168, 770, "12h50m"}, {169, 50, "50m"},
	} {
		want, _ := time.ParseDuration(c.want)
		if got, ok := fnd.Span(c.code, c.value); !ok || got != want {
			t.Errorf("%v in %d is %v", c.value, c.code, got)
		}
	}
	if _, ok := fnd.Span(163, 0); ok {
		t.Error("the reserved code 163 is taken")
	}
	for want, record := range map[int]fnd.Record{
		72: &fnd.Head{}, 82: &fnd.Step{}, 29: &fnd.Query{}, 1516: &fnd.Profile{},
		35 + 2 + 3: &fnd.Parameters{Point: fnd.NewPoint("", fnd.Switch)}, 48 + 2 + 5 + 18: &fnd.Parameters{Point: fnd.NewPoint("", fnd.Measurement)},
	} {
		if got := len(codec.Encode(record)); got != want {
			t.Errorf("%T has %d octets, not %d", record, got, want)
		}
	}
	var profile fnd.Profile
	profile.Danger[0].Address = "X"
	if cells := codec.ProfileCells(fnd.AtOnce, profile); cells[2].Octets[61+2] != 'X' {
		t.Errorf("the third part of a profile is % X", cells[2].Octets)
	}
}

func TestEachStepOfTheLastMinuteOfADayArrives(t *testing.T) {
	t.Parallel()
	for at := time.Date(2026, time.March, 28, 23, 59, 0, 0, time.UTC); at.Day() == 28; at = at.Add(fnd.Resolution) {
		day, hour := fnd.DateAndHour(at)
		if wall, ok := fnd.WallOf(fnd.Round(day), fnd.Round(hour)); !ok || !wall.Equal(at) {
			t.Fatalf("%v becomes %v", at, wall)
		}
	}
}

func TestImplicitIndicesCountColumnsFirst(t *testing.T) {
	t.Parallel()
	// The specification's block from [6,2,3] to [7,3,5], with a binary, a constant float and ten empty cells.
	block, err := codec.DecodeBlock(fndtest.Frame("01 40C00000 40000000 40400000 40E00000 40400000 40A00000 80 2D 01 C8 6C 41AC0000 00000000000000000000"), false)
	var places []string
	for _, cell := range block.Cells {
		places = append(places, fmt.Sprintf("%v%v%v", cell.Index[0], cell.Index[1], cell.Index[2]))
	}
	if got := strings.Join(places, " "); err != nil || got != "623 624 625 633 634 635 723 724 725 733 734 735" {
		t.Fatal(got, err)
	}
	if a, b := block.Cells[0], block.Cells[1]; a.Code != 45 || a.Value != 1 || a.Constant || b.Value != 21.5 || !b.Constant || !block.Cells[2].Unused() {
		t.Errorf("%+v", block.Cells)
	}
}

func TestRoundTrips(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		c := fnd.Codec{LittleEndian: rapid.Bool().Draw(t, "order")}
		at := time.UnixMilli(rapid.Int64Range(0, 4e11).Draw(t, "time") * 10).UTC()
		day, hour := fnd.DateAndHour(at)
		if wall, _ := fnd.WallOf(fnd.Round(day), fnd.Round(hour)); !wall.Equal(at) {
			t.Fatalf("%v becomes %v", at, wall)
		}
		cells := rapid.SliceOf(rapid.Custom(func(t *rapid.T) fnd.Cell {
			index := func() float64 { return float64(rapid.IntRange(-2, 2).Draw(t, "index")) }
			return fnd.Cell{Index: fnd.Index{index(), index(), index()}, Type: fnd.String, Octets: rapid.SliceOfN(rapid.Byte(), 1, 255).Draw(t, "octets")}
		})).Draw(t, "cells")
		command := rapid.Bool().Draw(t, "command")
		got, err := c.DecodeBlock(c.EncodeBlock(fnd.Block{Selection: fnd.Around(3, cells), Explicit: 3, Cells: cells}, command), command)
		if err != nil || fmt.Sprint(got.Cells) != fmt.Sprint(cells) {
			t.Fatalf("%v, %v", got, err)
		}
		script := rapid.StringMatching(`x([a-zä]{0,100}[ \n]){0,9}\n`).Draw(t, "script")
		if lines, err := fnd.ScriptCells(script); err != nil || fnd.ScriptOf(lines) != script {
			t.Fatalf("%q, %v", fnd.ScriptOf(lines), err)
		}
	})
}

func FuzzTelegram(f *testing.F) {
	for _, exchange := range golden() {
		f.Add(fndtest.Frame(exchange.Request))
		f.Add(fndtest.Frame(exchange.Answer))
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		if fnd.Describe(frame, true) == "" && len(frame) > 0 {
			t.Error("no words")
		}
		link := fnd.Link{Discard: func(error) {}, Handle: func(r fnd.Telegram, answer func(*fnd.Telegram)) { answer(new(r.Answer())) }}
		link.Send = func(sent []byte) error {
			if _, err := fnd.Parse(sent); err != nil {
				t.Errorf("the answer % X is wrong: %v", sent, err)
			}
			return nil
		}
		link.Receive(frame)
		telegram, err := fnd.Parse(frame)
		if err == nil && telegram.Tag == fnd.Normal && !bytes.Equal(telegram.Append(nil), frame) {
			t.Errorf("it becomes % X", telegram.Append(nil))
		}
		_, _ = recode(telegram)
		block, _ := codec.DecodeBlock(frame, len(frame)%2 == 0)
		_, _ = codec.ProfileOf(block.Cells)
		fnd.ScriptOf(block.Cells)
	})
}
