package fnd

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"
)

func TestALossyLineDeliversEachTelegramOnce(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		random, taken := rand.New(rand.NewPCG(1, 2)), 0
		centre := &Link{Takes: Message, Discard: func(error) {}}
		device := &Link{Takes: Command, Discard: func(error) {}}
		wire := func(to *Link) func([]byte) error {
			return func(frame []byte) error {
				for range []int{0, 2, 1, 1, 1, 1, 1, 1, 1, 1}[random.IntN(10)] {
					to.Receive(frame)
				}
				return nil
			}
		}
		centre.Send, device.Send = wire(device), wire(centre)
		var want []byte
		device.Handle = func(request Telegram, answer func(*Telegram)) {
			if taken++; !bytes.Equal(request.Data, want) {
				t.Errorf("%d octets came for %d", len(request.Data), len(want))
			}
			echo := request.Answer()
			echo.Data = request.Data[:min(len(request.Data), 200)]
			answer(&echo)
		}
		// The sizes pass 256 segments, and the small ones take invoke_id round with the same octets.
		for i, size := range append([]int{90, 91, 180, 90*256 + 1, 90 * 600}, make([]int, 600)...) {
			want = make([]byte, size)
			for j := range want {
				want[j] = byte(random.Uint32())
			}
			answer, err := centre.Ask(t.Context(), Telegram{Address: "T", Function: Modify, Data: want}, Patience{time.Millisecond, 50})
			if err != nil || taken != i+1 || !bytes.Equal(answer.Data, want[:min(size, 200)]) {
				t.Fatalf("telegram %d is taken as number %d, and answered with %d octets, %v", i+1, taken, len(answer.Data), err)
			}
		}
	})
}

func TestReassemblyIsBounded(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		var last Telegram
		device := &Link{Discard: func(error) {}, Handle: func(Telegram, func(*Telegram)) {}}
		device.Send = func(frame []byte) (err error) { last, err = Parse(frame); return err }
		expect := func(invoke uint8, segment Segment, sequence uint8, want error) {
			t.Helper()
			last = Telegram{}
			device.Receive(Telegram{Invoke: invoke, Segment: segment, Sequence: sequence, Function: Modify, Data: make([]byte, MaxData)}.Append(nil))
			if !errors.Is(last.Err(), want) {
				t.Fatalf("segment %d gets %v, not %v", sequence, last.Err(), want)
			}
		}
		expect(1, Middle, 1, Rejection{1, 0})
		expect(1, First, 0, nil)
		expect(1, Middle, 2, Rejection{3, 1})
		expect(1, Whole, 0, Rejection{2, 0})
		expect(1, Whole, 0, nil)
		expect(1, First, 0, Rejection{4, 0})
		for invoke := range uint8(maxAssemblies) {
			expect(2+invoke, First, 0, nil)
		}
		expect(9, First, 0, PointBusy)
		time.Sleep(SegmentPatience)
		expect(2, Middle, 1, StraySegment)
		expect(9, First, 0, nil)
		n := 1
		for ; (n+1)*MaxData <= MaxAssembled; n++ {
			expect(9, Middle, uint8(n), nil)
		}
		expect(9, Middle, uint8(n), Unavailable)
	})
}

func TestAStreamFindsItsTelegramsAgain(t *testing.T) {
	t.Parallel()
	frame, now := Telegram{Address: "A", Data: []byte{startOctet, 40}}.Append(nil), time.Now()
	var s splitter
	found, dropped := 0, 0
	take := func(data []byte) {
		s.take(now, data, func(got []byte) {
			if found++; !bytes.Equal(got, frame) {
				t.Errorf("% X", got)
			}
		}, func(error) { dropped++ })
	}
	take(append([]byte{1, startOctet, 200, startOctet, 3}, bytes.Repeat(frame, 2)...))
	take(frame[:20])
	now = now.Add(2 * frameGap)
	for i := range frame {
		take(frame[i : i+1])
	}
	if found != 3 || dropped != 2 {
		t.Errorf("found %d, and dropped %d", found, dropped)
	}
}
