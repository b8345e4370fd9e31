package novanet

import (
	"encoding/hex"
	"reflect"
	"testing"
	"time"
)

func TestGolden(t *testing.T) {
	t.Parallel()
	want := time.Date(1997, 1, 31, 16, 10, 36, 0, time.UTC)
	if got, ok := Time(0x047F02A4, time.UTC); !ok || got != want || Stamp(want) != 0x047F02A4 {
		t.Errorf("the description's time mark is %s", got)
	}
	if got, ok := Time(0x04BF02A4, time.UTC); ok {
		t.Errorf("31 February is %s", got)
	}
	if got := crc([]byte("123456789")); got != 0x29B1 {
		t.Errorf("the check value of CRC-16/CCITT-FALSE is %04X", got)
	}
	telegram := Telegram{From: FirstPC, To: 12, Type: Collect, Tag: 1, Data: []uint32{Cell{5, Measurement}.Code()}}
	frame := telegram.Encode()
	if got := hex.EncodeToString(frame[:len(frame)-2]); got != "a5047c00000043010000000c000000000503" {
		t.Error(got)
	}
	if got, size, err := Decode(frame); size != len(frame) || !reflect.DeepEqual(got, telegram) {
		t.Errorf("%+v, %v", got, err)
	}
	for n := range 8 * len(frame) {
		_, cut, _ := Decode(frame[:n/8])
		frame[n/8] ^= 1 << (n % 8)
		if _, damaged, _ := Decode(frame); cut+damaged != 0 {
			t.Errorf("a frame that is cut or damaged at bit %d is taken", n)
		}
		frame[n/8] ^= 1 << (n % 8)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(Telegram{Type: Drop, Data: []uint32{1, 2}}.Encode())
	f.Fuzz(func(t *testing.T, b []byte) {
		telegram, size, _ := Decode(b)
		if again, n, _ := Decode(telegram.Encode()); size > 0 && (n != size || !reflect.DeepEqual(again, telegram)) || Describe(b, true) == "" {
			t.Errorf("% X is %+v, and then %+v", b, telegram, again)
		}
	})
}
