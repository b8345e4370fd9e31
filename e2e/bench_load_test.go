package e2e

import (
	"bufio"
	"context"
	wire "encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/protocol/modbus"
)

// farmVariable has the test binary be so many Modbus devices, so that their work counts for nobody.
const farmVariable = "LZH_BENCH_FARM"

const farmRegisters = 100

// wanderer is a device whose registers each move by 1 to 9, up or down, with every read.
type wanderer struct {
	mu     sync.Mutex
	random uint64
	cells  [1000]uint16
}

func (d *wanderer) ReadCells(_ uint8, _ modbus.Table, address uint16, cells []uint16) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for i := range cells {
		d.random = d.random*6364136223846793005 + 1442695040888963407
		step := uint16(d.random>>33%9) + 1
		if d.random>>63 == 1 {
			step = -step
		}
		d.cells[int(address)+i] += step
		cells[i] = 20_000 + d.cells[int(address)+i]
	}
	return nil
}

func (*wanderer) WriteCells(uint8, modbus.Table, uint16, []uint16) error {
	return modbus.IllegalFunction
}

// beFarm prints the address of each device, and serves until its input ends.
func beFarm(devices int) {
	for i := range devices {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			panic(err)
		}
		fmt.Println(listener.Addr())
		go func() { _ = modbus.Server{Handler: &wanderer{random: uint64(i)}}.Serve(context.Background(), listener) }()
	}
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func startFarm(t *testing.T, devices int) (addresses []string) {
	t.Helper()
	farm := exec.Command(os.Args[0])
	farm.Env = append(os.Environ(), farmVariable+"="+strconv.Itoa(devices))
	stdin, err := farm.StdinPipe()
	must(t, err)
	stdout, err := farm.StdoutPipe()
	must(t, err)
	must(t, farm.Start())
	t.Cleanup(func() { _, _ = stdin.Close(), farm.Wait() })
	for lines := bufio.NewScanner(stdout); len(addresses) < devices && lines.Scan(); {
		addresses = append(addresses, lines.Text())
	}
	return addresses
}

func benchAddress(n int) string { return fmt.Sprintf("H01HKR%04dTV", n) }

// benchSite returns a site with so many registers of each device. The first points, as many as alarms, are past a limit.
func benchSite(devices []string, registers int, poll time.Duration, alarms int) string {
	var doc strings.Builder
	doc.WriteString(`{"name": "Grundschule", "devices": [`)
	for d, address := range devices {
		fmt.Fprintf(&doc, `%s{"id": "d%d", "driver": "modbus", "connect": "tcp://%s", "poll": %q}`, comma(d), d, address, poll)
	}
	doc.WriteString(`], "points": [`)
	for n := range len(devices) * registers {
		fmt.Fprintf(&doc, `%s{"address": %q, "kind": "measurement", "text": "Heizkreis %d Vorlauf", "unit": "°C", "device": "d%d", "source": "holding:%d"`,
			comma(n), benchAddress(n), n, n/registers, n%registers)
		if n < alarms {
			doc.WriteString(`, "limits": {"alarm_high": 95}`)
		}
		doc.WriteString("}")
	}
	return doc.String() + "]}"
}

func comma(index int) string { return ","[:min(index, 1)] }

// pollPlainly is the baseline. It reads each device once a second, copies each second's values into a table with one
// indexed row a value, and returns how many it has stored.
func pollPlainly(t *testing.T, db *pgx.Conn, devices []string, span time.Duration) (stored int64) {
	t.Helper()
	type reply struct {
		device int
		time   time.Time
		frame  [9 + 2*farmRegisters]byte
	}
	replies := make(chan reply, 10*len(devices))
	ctx, stop := context.WithTimeout(t.Context(), span)
	defer stop()
	for d, address := range devices {
		conn, err := net.Dial("tcp", address)
		must(t, err)
		defer conn.Close()
		go func() {
			for ticks := time.Tick(time.Second); ctx.Err() == nil; <-ticks {
				r := reply{device: d}
				_, _ = conn.Write([]byte{0, 1, 0, 0, 0, 6, 1, 3, 0, 0, 0, farmRegisters})
				if _, err := io.ReadFull(conn, r.frame[:]); err != nil {
					return
				}
				r.time = time.Now()
				replies <- r
			}
		}()
	}
	for ticks := time.Tick(time.Second); ctx.Err() == nil; <-ticks {
		var r reply
		n, err := db.CopyFrom(t.Context(), pgx.Identifier{"plain"}, []string{"point", "time", "value"},
			pgx.CopyFromSlice(len(replies)*farmRegisters, func(i int) ([]any, error) {
				if i %= farmRegisters; i == 0 {
					r = <-replies
				}
				return []any{r.device*farmRegisters + i, r.time, float64(wire.BigEndian.Uint16(r.frame[9+2*i:]))}, nil
			}))
		must(t, err)
		stored += n
	}
	return stored
}
