package e2e

import (
	"bytes"
	encoding "encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// frame is a record in a file of the spool; see package spool for the layout.
type frame struct {
	end     int64 // its offset in the file
	payload []byte
}

// spooled returns the spool's newest file with its whole frames.
func (d *drill) spooled() (path string, frames []frame) {
	d.t.Helper()
	paths, _ := filepath.Glob(filepath.Join(d.dir(), "spool", "*", "*.v1"))
	path = slices.Max(paths)
	data, err := os.ReadFile(path)
	must(d.t, err)
	const headerSize, lengthAt = 20, 8
	for at := 0; at+headerSize <= len(data); {
		end := at + headerSize + int(encoding.LittleEndian.Uint32(data[at+lengthAt:]))
		if end > len(data) {
			break
		}
		frames, at = append(frames, frame{int64(end), data[at+headerSize : end]}), end
	}
	return path, frames
}

// flip spoils the last byte of the spool's newest record that matches, and returns false if there is none.
func (d *drill) flip(matches func(frame) bool) bool {
	d.t.Helper()
	path, frames := d.spooled()
	for _, f := range slices.Backward(frames) {
		if matches(f) {
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			must(d.t, err)
			defer file.Close()
			_, err = file.WriteAt([]byte{^f.payload[len(f.payload)-1]}, f.end-1)
			must(d.t, err)
			return true
		}
	}
	return false
}

// isPoll reports whether a frame has the values of one poll of a plant's number.
func isPoll(f frame) bool { return record.IsHistory(f.payload) && len(f.payload) > loadPoints }

func drillDamagedSpool(t *testing.T) { //nolint:thelper // it is a test
	d, cable := startOnCable(t)
	wantLost := func(records uint64) {
		t.Helper()
		a := d.awaitAlarm("", alarm.ConditionRecordsLost, false)
		if lost := servertest.Get[centre.System](d.Client, "/system").SpoolLost; lost != records || a.Acknowledged {
			t.Errorf("%d records count as lost, want %d; the alarm is %+v", lost, records, a)
		}
	}

	// While lzh runs, the record of an alarm rots before it is delivered.
	cable.pull(true)
	d.Command("a", "AUX", "60").Want(200)
	servertest.Eventually(t, "the alarm is in the spool", func() bool {
		return d.flip(func(f frame) bool { return bytes.Contains(f.payload, []byte(`"point":"AUX","condition":"high"`)) })
	})
	servertest.Eventually(t, "lzh has come upon the damage", func() bool { return d.metric("lzh_spool_lost_records_total") > 0 })
	cable.pull(false)
	d.awaitAlarm("AUX", record.ConditionHigh, true)
	wantLost(1)
	d.restatements++
	d.work("after damage")

	// A power cut tears the last record, and spoils one before it.
	cable.pull(true)
	awaitWork(t, "without the database", &d.crew.commands)
	resume := d.crew.rest() // so that the damage falls on values, and on nothing that was confirmed
	path, before := d.spooled()
	var frames []frame
	servertest.Eventually(t, "the spool ends with five polls", func() bool {
		_, frames = d.spooled()
		return len(frames) > len(before)+5 && !slices.ContainsFunc(frames[len(frames)-5:], func(f frame) bool { return !isPoll(f) })
	})
	d.signal(syscall.SIGKILL)
	must(t, os.Truncate(path, frames[len(frames)-1].end-3))
	d.flip(func(f frame) bool { return f.end == frames[len(frames)-3].end })
	resume()
	cable.pull(false)
	d.again()
	d.work("after a power cut")
	wantLost(2)
	d.count(allowance{gaps: 1, unmarked: 1})
	if all := d.stretches("a", "N"); len(all) != 3 || all[1].first != all[0].last+2 || all[1].last != all[1].first {
		t.Errorf("history has the stretches %+v; want one value missing, and one more before the tear", all)
	}
}
