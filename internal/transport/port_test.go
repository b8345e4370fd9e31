package transport

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"go.bug.st/serial"
)

// modem notes what is done to it, and when. A byte takes a millisecond.
type modem struct {
	serial.Port
	began  time.Time
	queued int
	log    []string
}

func (m *modem) note(what any) { m.log = append(m.log, fmt.Sprint(time.Since(m.began), " ", what)) }

func (m *modem) SetRTS(on bool) error {
	m.note(on)
	return nil
}

func (m *modem) Write(b []byte) (int, error) {
	m.note(string(b))
	m.queued = len(b)
	return len(b), nil
}

func (m *modem) Drain() error {
	time.Sleep(time.Duration(m.queued) * time.Millisecond)
	return nil
}

func TestRTSLeadsAndTrailsAFrame(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		a, err := ParseAddress("serial:///dev/ttyS0?rts_lead=20ms&rts_trail=5ms")
		if err != nil || !a.Keyed {
			t.Fatal(a, err)
		}
		m := &modem{began: time.Now()}
		if _, err := (keyedPort{m, a.RTSLead, a.RTSTrail}).Write([]byte("abc")); err != nil {
			t.Fatal(err)
		}
		if want := []string{"0s true", "20ms abc", "28ms false"}; !slices.Equal(m.log, want) {
			t.Errorf("got %q, want %q", m.log, want)
		}
	})
	for _, wrong := range []string{"20", "-1ms", "3s"} {
		if _, err := ParseAddress("serial:///dev/ttyS0?rts_lead=" + wrong); err == nil {
			t.Errorf("a lead time of %s is taken", wrong)
		}
	}
}
