package dnp3_test

import (
	"fmt"
	"maps"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/shareddata"
)

// fields are those of tshark that are compared. It shows whole numbers and floats in fields of their own.
var fields = []string{
	"dnp3.al.func", "dnp3.al.seq", "dnp3.al.iin", "dnp3.al.obj", "dnp3.al.bit", "dnp3.al.biq.b7", "dnp3.al.boq.b7", "dnp3.al.biq.b0",
	"dnp3.al.boq.b0", "dnp3.al.aiq.b0", "dnp3.al.ana.int", "dnp3.al.ana.float", "dnp3.al.anaout.int", "dnp3.al.anaout.float",
	"dnp3.al.index", "dnp3.al.on_time", "dnp3.al.off_time", "dnp3.al.ctrlstatus", "dnp3.al.timestamp",
}

// dissect returns what tshark should show of a fragment.
func dissect(t *testing.T, whole []byte, into map[string][]float64) {
	t.Helper()
	f, err := dnp3.ParseFragment(whole)
	headers, headersErr := f.Headers()
	if err != nil || headersErr != nil {
		t.Fatalf("% X: %v, %v", whole, err, headersErr)
	}
	add := func(field string, x float64) { into["dnp3.al."+field] = append(into["dnp3.al."+field], x) }
	add("func", float64(f.Function))
	if add("seq", float64(f.Sequence)); f.Function >= dnp3.Response {
		add("iin", float64(f.Indications<<8|f.Indications>>8))
	}
	for _, h := range headers {
		add("obj", float64(h.Object.Group)*256+float64(h.Object.Variation))
		for _, v := range h.Values {
			dissectValue(v, add)
		}
	}
}

func dissectValue(v dnp3.Value, add func(string, float64)) {
	if v.Event() || v.Object == dnp3.RelayCommand {
		add("index", float64(v.Index))
	}
	if v.Time != 0 {
		add("timestamp", float64(v.Time))
	}
	switch online := float64(v.Flags & dnp3.Online); v.Object.String() {
	case "g1v1":
		add("bit", v.Number)
	case "g1v2", "g2v2":
		add("biq.b7", v.Number)
		add("biq.b0", online)
	case "g10v2":
		add("boq.b7", v.Number)
		add("boq.b0", online)
	case "g12v1":
		add("on_time", float64(v.OnTime))
		add("off_time", float64(v.OffTime))
		add("ctrlstatus", float64(v.Status))
	case "g30v1", "g30v2":
		add("ana.int", v.Number)
		add("aiq.b0", online)
	case "g30v5":
		add("ana.float", v.Number)
		add("aiq.b0", online)
	case "g40v2":
		add("anaout.int", v.Number)
	case "g40v3":
		add("anaout.float", v.Number)
	}
}

func numberOf(t *testing.T, text string) float64 {
	t.Helper()
	if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		return float64(n)
	} else if at, err := time.Parse("Jan _2, 2006 15:04:05 MST", text); err == nil {
		return float64(at.UnixMilli())
	}
	x, err := strconv.ParseFloat(strings.NewReplacer("True", "1", "False", "0").Replace(text), 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// near allows for tshark showing six digits of a float.
func near(a, b float64) bool {
	return a == b || a != math.Trunc(a) && math.Abs(a-b) <= 1e-5*math.Abs(b)
}

func TestCapturesDecodeAsInTshark(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "captures/dnp3"), "*.pcap"))
	merged := filepath.Join(t.TempDir(), "all.pcapng")
	if output, err := exec.CommandContext(t.Context(), "mergecap", append([]string{"-a", "-w", merged}, files...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	type direction struct {
		link dnp3.Link
		rest []byte
	}
	directions, compared := map[string]*direction{}, map[string]int{}
	const filter = "tcp.len > 0 && !tcp.analysis.retransmission && tcp.port == 20000"
	for n, packet := range peer.Tshark(t, merged, filter, append([]string{"tcp.stream", "ip.src", "tcp.srcport", "tcp.payload", "dnp3.tr.ctl"}, fields...)...) {
		key := fmt.Sprint(packet["tcp.stream"], packet["ip.src"], packet["tcp.srcport"])
		if directions[key] == nil {
			directions[key] = &direction{}
		}
		d, got := directions[key], map[string][]float64{}
		d.rest = append(d.rest, packet.Bytes("tcp.payload")...)
		for frame, size, err := dnp3.ParseFrame(d.rest); err == nil; frame, size, err = dnp3.ParseFrame(d.rest) {
			frame.Control = frame.Control&0xF0 | 4 // the capture may lack the reset that confirmed data needs
			if _, whole, _ := d.link.Take(frame); whole != nil {
				dissect(t, whole, got)
			}
			d.rest = d.rest[size:]
		}
		// Where the numbers of segments run from 63 to 0, tshark finds no response, or takes it for a confirmation.
		header, function := strings.Join(packet["dnp3.tr.ctl"], ""), strings.Join(packet["dnp3.al.func"], "")
		if (header == "0x80" || header == "0xc0") && (function == "" || function == "0") {
			compared["packets that tshark misreads"]++
			continue
		}
		for _, field := range fields {
			var want []float64
			for _, text := range packet[field] {
				want = append(want, numberOf(t, text))
			}
			if compared[field] += len(want); !slices.EqualFunc(got[field], want, near) {
				t.Fatalf("packet %d: %s is %v, and in tshark %v", n, field, got[field], want)
			}
		}
	}
	for _, field := range slices.Sorted(maps.Keys(compared)) {
		if t.Log(field, compared[field]); compared[field] == 0 {
			t.Errorf("the captures have no %s", field)
		}
	}
}
