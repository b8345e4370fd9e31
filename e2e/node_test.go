package e2e

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/spool"
	"github.com/lzh-scada/lzh/internal/transport"
)

// readCounter is a Modbus device whose registers count its reads. Register 1 changes with every tenth.
type readCounter struct{ reads atomic.Int64 }

func (d *readCounter) ReadCells(_ uint8, _ modbus.Table, _ uint16, cells []uint16) error {
	n := d.reads.Add(1)
	for i := range cells {
		cells[i] = uint16(n + int64(i))
	}
	cells[1] = uint16(n / 10 % 2)
	return nil
}

func (*readCounter) WriteCells(uint8, modbus.Table, uint16, []uint16) error {
	return modbus.IllegalFunction
}

// building is a node as a process, with its device and its line to a centre. Its site is "a".
type building struct {
	t       *testing.T
	centre  *process
	device  readCounter
	connect string
	line    *drivertest.Relay
	data    string
	token   string
	node    *exec.Cmd
}

func newBuilding(t *testing.T) *building {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	b := &building{t: t, centre: start(t, "serve"), connect: "tcp://" + listener.Addr().String(), data: t.TempDir()}
	drivertest.Go(t, func(ctx context.Context) { _ = modbus.Server{Handler: &b.device}.Serve(ctx, listener) })
	b.line = drivertest.NewRelay(t, transport.Socket{Network: transport.TCP, Name: strings.TrimPrefix(b.centre.Base, "http://")})
	b.token = b.centre.As(auth.Node, "a").Token
	t.Cleanup(func() { b.end(syscall.SIGKILL) })
	return b
}

func (b *building) run() {
	b.t.Helper()
	b.node = exec.Command(binary, "node", "--data", b.data, "--centre", "http://"+b.line.Socket.Name, "--site", "a", "--token", b.token)
	b.node.Stderr = b.t.Output()
	if err := b.node.Start(); err != nil {
		b.t.Fatal(err)
	}
}

func (b *building) end(signal syscall.Signal) {
	if b.node != nil {
		_ = b.node.Process.Signal(signal) // it may have ended already
		_ = b.node.Wait()
	}
}

func (b *building) work(reads int64) {
	b.t.Helper()
	until := b.device.reads.Load() + reads
	servertest.Eventually(b.t, "the node polls", func() bool { return b.device.reads.Load() >= until })
}

func (b *building) status() centre.Node {
	b.t.Helper()
	return servertest.Get[struct{ Nodes []centre.Node }](b.centre.Client, "/nodes").Nodes[0]
}

// spooled returns the records in a copy of one of the stopped node's spools, by their numbers.
func (b *building) spooled(lane string) map[uint64]record.Record {
	b.t.Helper()
	dir := b.t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(b.data, "spool", lane))); err != nil {
		b.t.Fatal(err)
	}
	s, err := spool.Open(dir, slog.New(slog.DiscardHandler))
	if err != nil {
		b.t.Fatal(err)
	}
	defer s.Close()
	records := map[uint64]record.Record{}
	for after := uint64(0); after < s.Last(); {
		read, err := s.Read(b.t.Context(), after, 1<<20)
		if err != nil {
			b.t.Fatal(err)
		}
		for _, r := range read {
			const runName = 8
			if records[r.Seq], err = record.Decode(r.Payload[runName:]); err != nil {
				b.t.Fatal(err)
			}
			after = r.Seq
		}
	}
	return records
}

func TestEverySpooledRecordArrivesOnceThroughCutsAndKills(t *testing.T) {
	t.Parallel()
	b := newBuilding(t)
	document := `
node: true
link: {retry: 50ms}
devices: [{id: ddc, driver: modbus, connect: "` + b.connect + `", poll: 10ms, timeout: 20s}]
points:
  - {address: N, kind: measurement, device: ddc, source: "holding:0"}
  - {address: SM, kind: signal, device: ddc, source: "holding:1", alarm: {states: [EIN]}}`
	b.centre.PutSite("a", document)
	values, alarms := map[uint64]record.Record{}, map[uint64]record.Record{}
	stopNode := func(signal syscall.Signal) {
		b.end(signal)
		maps.Copy(values, b.spooled("values"))
		maps.Copy(alarms, b.spooled("alarms"))
	}
	b.run()
	b.work(50)

	plug := b.line.Unplug()
	b.work(50)
	stopNode(syscall.SIGKILL)
	b.run()
	b.work(50)
	plug()
	b.work(30)
	b.centre.signal(syscall.SIGKILL)
	b.work(30)
	b.centre.again()
	servertest.Eventually(t, "the node is back", func() bool { return b.status().State == centre.NodeConnected })

	// The centre stores what the node never learns it has.
	b.line.Set(drivertest.Deaf)
	b.work(150)
	stopNode(syscall.SIGKILL)
	b.line.Set(nil)
	b.run()
	b.work(30)

	b.centre.PutSite("a", strings.ReplaceAll(document, "device: ddc, source", "text")) // so that nothing more is recorded
	servertest.Eventually(t, "all is delivered", func() bool {
		before := b.device.reads.Load()
		history, status := b.centre.History("a", "N"), b.status()
		return status.Backlog == 0 && history[len(history)-1].Quality != point.QualityGood && b.device.reads.Load() == before
	})
	stopNode(syscall.SIGTERM)

	want, raised := map[point.Millis]float64{}, 0
	for _, r := range values {
		samples, _ := batch.Decode(nil, r.Values)
		for _, s := range samples {
			if s.Key == 0 && s.Good() {
				want[s.Time] = s.Value
			}
		}
	}
	for _, r := range alarms {
		if r.Alarm.Point == "SM" && r.Alarm.Severity != "" {
			raised++
		}
	}
	got := map[point.Millis]float64{}
	for _, s := range b.centre.History("a", "N") {
		if s.Quality == point.QualityGood {
			got[point.At(s.Time)] = *s.Value
		}
	}
	if !maps.Equal(got, want) || len(want) < 100 {
		t.Errorf("the node has spooled %d values, and the centre has %d, or others", len(want), len(got))
	}
	counted := 0
	for _, a := range b.centre.Alarms("site=a") {
		if a.Point == "SM" {
			counted += a.Count
		}
	}
	if counted != raised || raised < 5 {
		t.Errorf("the node has raised the alarm %d times, and the centre counts %d", raised, counted)
	}
}

func TestBenchNode(t *testing.T) {
	measurement(t)
	const devices, registers, backlog = 50, 100, 5_000_000
	b := newBuilding(t)
	var document strings.Builder
	document.WriteString("node: true\nlink: {retry: 100ms}\ndevices:\n")
	for d := range devices {
		fmt.Fprintf(&document, "  - {id: d%d, driver: modbus, connect: %q, poll: 50ms, options: {unit: %d}}\n", d, b.connect, d+1)
	}
	document.WriteString("points:\n")
	for i := range devices * registers {
		fmt.Fprintf(&document, "  - {address: H01HKR%04dTV, kind: measurement, text: Heizkreis %d Vorlauf, unit: °C, device: d%d, source: 'holding:%d'}\n",
			i, i, i/registers, i%registers)
	}
	b.centre.PutSite("a", document.String())
	b.run()
	servertest.Eventually(t, "the node calls", func() bool { return b.status().State == centre.NodeConnected })
	plug := b.line.Unplug()
	for until := b.device.reads.Load() + backlog/(registers-1); b.device.reads.Load() < until; {
		time.Sleep(time.Second)
	}
	stored := func() float64 { return b.centre.metric("lzh_values_stored_total") }
	before, began := stored(), time.Now()
	plug()
	for stored() < before+backlog {
		time.Sleep(50 * time.Millisecond)
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", b.node.Process.Pid))
	t.Logf("%d values drained in %v, while the node went on polling; its memory: %s %v",
		backlog, time.Since(began).Round(time.Second/10), regexp.MustCompile(`(VmHWM|VmRSS|RssAnon|RssFile):\s*\d+ kB`).FindAll(status, -1), err)
}
