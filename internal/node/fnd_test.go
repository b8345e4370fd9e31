package node_test

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/node"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/server/servertest"
	"github.com/lzh-scada/lzh/internal/transport"
)

// building is a node that is reached only by FND, with an adapter behind it.
type building struct {
	t       *testing.T
	config  node.Config
	listen  transport.Socket
	adapter *fnd.Simulator
	stop    func()
}

func startBuilding(t *testing.T) *building {
	t.Helper()
	b, ready := &building{t: t, adapter: &fnd.Simulator{IZ: 1}}, make(chan string, 1)
	b.set("M", fnd.Measurement, 20, 0)
	b.set("Z", fnd.Counter, 100, 0)
	drivertest.Go(t, func(ctx context.Context) {
		_ = b.adapter.Serve(ctx, transport.Address{Network: transport.UDP, Name: "127.0.0.1:0"}, func(address string) { ready <- address })
	})
	b.listen = transport.Socket{Network: transport.TCP, Name: net.JoinHostPort("127.0.0.1", peer.FreePort(t))}
	b.config = node.Config{DataDir: t.TempDir(), Drivers: drivers.All(), Log: slog.New(slog.DiscardHandler), Document: fmt.Appendf(nil, `
id: "0042"
devices: [{id: adapter, driver: fnd, connect: %q, poll: 20ms, timeout: 20s}]
points:
  - {address: M, kind: measurement, device: adapter}
  - {address: Z, kind: counter, unit: kWh, device: adapter}
  - {address: LIGHT, kind: switch}
  - {address: SET, kind: setpoint}
programs: [{id: OWN, script: "1 =H(0)"}]
gateways: [{protocol: fnd, listen: %q, writable: true}]
`, <-ready, b.listen)}
	b.start()
	return b
}

func (b *building) start() {
	b.t.Helper()
	n, err := node.Open(b.config)
	if err != nil {
		b.t.Fatal(err)
	}
	b.stop = drivertest.Go(b.t, func(ctx context.Context) {
		if n.Run(ctx); n.Close() != nil {
			b.t.Error("the node does not close")
		}
	})
}

func (b *building) set(address string, kind fnd.Type, value, lastSave float64) {
	p := fnd.NewPoint(address, kind)
	p.Actual, p.LastSave = value, lastSave
	b.adapter.Set(p)
}

// ask sends the node a command as another centre, which leaves its blocks alone.
func (b *building) ask(command fnd.Telegram) (fnd.Telegram, error) {
	conn, err := fnd.Dial(b.t.Context(), transport.Address{Network: transport.TCP, Name: b.listen.Name}, 0)
	if err != nil {
		return command, err
	}
	defer conn.Close()
	link := &fnd.Link{Takes: fnd.Message, Send: conn.Send, Discard: func(error) {}, Handle: func(m fnd.Telegram, answer func(*fnd.Telegram)) { answer(new(m.Answer())) }}
	go func() { _ = conn.Read(link.Receive, link.Discard) }()
	command.LZ, command.IZ = 9, 1
	return link.Ask(b.t.Context(), command, fnd.Patience{Timeout: drivertest.Patience})
}

func (b *building) await(address string, kind fnd.Type, value float64) {
	b.t.Helper()
	servertest.Eventually(b.t, fmt.Sprint(address, " to be ", value, " in the node"), func() bool {
		answer, _ := b.ask(fnd.Telegram{Address: address, Type: kind, Function: fnd.Read, Table: fnd.Values})
		p, err := fnd.Codec{}.Point(answer)
		return err == nil && p.Actual == value
	})
}

func (b *building) programs() (ids []string) {
	answer, _ := b.ask(fnd.Telegram{Address: "$SCHALTPROG-0042", Type: fnd.CardFile, Function: fnd.Read, Table: fnd.Both, Data: fnd.Codec{}.Encode(new(fnd.All(0)))})
	block, _ := fnd.Codec{}.DecodeBlock(answer.Data, false)
	for _, cell := range block.Cells {
		ids = append(ids, strings.TrimRight(string(cell.Octets[:10]), "\x00"))
	}
	return ids
}

func aboveFND(t *testing.T, b *building, options string) (*servertest.Server, *drivertest.Relay) {
	t.Helper()
	s, line := servertest.Start(t), drivertest.NewRelay(t, b.listen)
	s.PutSite("a", fmt.Sprintf(`
devices: [{id: n, driver: fnd, connect: %q, poll: 50ms, timeout: 1s, options: {%s}}]
points:
  - {address: M, kind: measurement, device: n}
  - {address: Z, kind: counter, unit: kWh, device: n}
  - {address: LAMP, source: LIGHT, kind: switch, device: n}
  - {address: SET, kind: setpoint, device: n}
`, line.Socket, options))
	return s, line
}

func awaitValue(t *testing.T, s *servertest.Server, address string, value float64) {
	t.Helper()
	servertest.Eventually(t, fmt.Sprint(address, " to be ", value), func() bool {
		p := s.Point("a", address)
		return p.Quality == point.QualityGood && *p.Value == value
	})
}

func TestAProgramFromTheCentreRunsOnAnFNDNode(t *testing.T) {
	t.Parallel()
	b := startBuilding(t)
	s, line := aboveFND(t, b, `object: "0042"`)
	const path = "/sites/a/programs/LICHT"
	delivery := func(want string) {
		t.Helper()
		servertest.Eventually(t, "the program to be "+want, func() bool { return string(servertest.Get[centre.Program](s.Client, path).Delivery) == want })
	}
	s.Do(http.MethodPut, path, `{device: n, steps: [{cron: "0 22 * * *", point: LAMP, value: AUS}]}`).Want(http.StatusUnprocessableEntity, "cannot carry a cron step")
	s.Do(http.MethodPut, path, `{device: n, running: true, cyclic: true, steps: [{at: "00:00", point: LAMP, value: EIN}],
		script: "sp_ewarte(A(M) 85 >) 18 =A(SET.nominal)"}`).Want(http.StatusOK)
	delivery("delivered")
	awaitValue(t, s, "LAMP", 1)

	// It is the node that runs it, also after a restart with the line cut.
	line.Set(drivertest.Dead)
	b.stop()
	b.start()
	b.set("M", fnd.Measurement, 90, 0)
	b.await("SET", fnd.Setpoint, 18)
	s.Do(http.MethodPost, path+"/stop", "").Want(http.StatusOK, `"delivery":"pending"`)
	s.Do(http.MethodPut, path, `{device: n, running: true, cyclic: true, script: "19 =A(SET.nominal)"}`).Want(http.StatusOK)
	line.Set(nil)
	delivery("delivered")
	s.Do(http.MethodPost, path+"/start", "").Want(http.StatusOK)
	awaitValue(t, s, "SET", 19)

	// A node that has lost it gets it again.
	b.stop()
	b.config.DataDir = t.TempDir()
	servertest.Eventually(t, "the outage", func() bool { return s.Point("a", "SET").Quality == point.QualityStale })
	b.start()
	b.await("SET", fnd.Setpoint, 19)
	s.Do(http.MethodGet, servertest.PointPath("a", "LAMP")+"/commands", "").Want(http.StatusOK, `"commands":[]`)

	s.Do(http.MethodPut, "/sites/a/programs/HERE", `{script: "1 =H(1)"}`).Want(http.StatusOK)
	s.Do(http.MethodPut, path, `{device: n, running: true, script: "sp_start(\"HERE\")"}`).Want(http.StatusOK)
	delivery("refused")
	s.Do(http.MethodDelete, path, "").Want(http.StatusOK)
	servertest.Eventually(t, "only the node's own program to stay", func() bool { return slices.Equal(b.programs(), []string{"OWN"}) })
}

func TestAnActivationTimeOutlastsARestart(t *testing.T) {
	t.Parallel()
	b, codec := startBuilding(t), fnd.Codec{}
	b.await("M", fnd.Measurement, 20)
	set := fnd.Parameters{Point: fnd.NewPoint("M", fnd.Measurement), Sync: fnd.Never, Scale: [3]float64{0, 2}}
	set.Mask = 0x40
	const day = 73049 // 31 December 2099
	if _, err := b.ask(fnd.Telegram{
		Address: "$DP-TYP_3-0042", Type: fnd.CardFile, Function: fnd.Modify, Table: fnd.Both, Qualifier: 1,
		Data: codec.EncodeBlock(fnd.Rows(1, []fnd.Cell{fnd.Row(day, 1, codec.Encode(&set))}), true),
	}); err != nil {
		t.Fatal(err)
	}
	b.set("M", fnd.Measurement, 21, 0)
	b.await("M", fnd.Measurement, 21)
	b.stop()

	// The time comes while the node is off.
	files, _ := filepath.Glob(filepath.Join(b.config.DataDir, "protocols", "*", "*", "planned.json"))
	planned, err := os.ReadFile(strings.Join(files, ""))
	due := fmt.Append(nil, time.Date(2099, time.December, 30, 23, 0, 0, 0, time.UTC).UnixMilli())
	if err != nil || !bytes.Contains(planned, due) {
		t.Fatalf("%s, %v", planned, err)
	}
	if err := os.WriteFile(files[0], bytes.Replace(planned, due, []byte("1"), 1), 0o600); err != nil {
		t.Fatal(err)
	}
	b.start()
	b.await("M", fnd.Measurement, 42)
}

func TestAGatewayInTheCentreMakesARevision(t *testing.T) {
	t.Parallel()
	s, b := servertest.Start(t), &building{t: t, listen: transport.Socket{Network: transport.TCP, Name: net.JoinHostPort("127.0.0.1", peer.FreePort(t))}}
	s.PutSite("a", fmt.Sprintf("{points: [{address: M, kind: signal}], gateways: [{protocol: fnd, listen: %q, writable: true}]}", b.listen))
	servertest.Eventually(t, "a mask to be taken", func() bool {
		answer, err := b.ask(fnd.Telegram{Address: "M", Type: fnd.Signal, Function: fnd.Modify, Qualifier: 1, Mask: 2})
		return err == nil && answer.Mask&fnd.MaskLevel == 2
	})
	s.Do(http.MethodGet, "/sites/a/revisions", "").Want(http.StatusOK, "gateway:fnd")
}

func TestValuesAndResetsOutlastACutFNDLine(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]string{"by messages": "", "by blocks": `object: "0042"`} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := startBuilding(t)
			s, line := aboveFND(t, b, options)
			awaitValue(t, s, "Z", 100)
			line.Set(drivertest.Dead)
			servertest.Eventually(t, "the outage", func() bool { return s.Point("a", "M").Quality == point.QualityStale })
			cut := time.Now().Add(-fnd.Resolution)
			for i, reading := range [][2]float64{{5, 150}, {2, 25}, {12, 25}} {
				b.set("Z", fnd.Counter, reading[0], reading[1])
				b.set("M", fnd.Measurement, float64(21+i), 0)
				b.await("Z", fnd.Counter, reading[0])
				b.await("M", fnd.Measurement, float64(21+i))
			}
			back := time.Now()
			if options != "" {
				b.stop()
				b.set("M", fnd.Measurement, 24, 0)
				b.start()
			}
			line.Set(nil)

			// From 100 to 150, from 5 to 25, and from 2 to 12.
			query := fmt.Sprintf("/consumption?step=year&from=%d-01-01&to=%d-01-01", back.Year()-1, back.Year()+2)
			servertest.Eventually(t, "a total of 80", func() bool {
				return servertest.Get[struct{ Total float64 }](s.Client, servertest.PointPath("a", "Z")+query).Total == 80
			})
			if options == "" {
				return
			}
			var values []float64
			servertest.Eventually(t, "the value after the restart", func() bool {
				values = nil
				for _, sample := range s.History("a", "M") {
					if sample.Quality == point.QualityGood && sample.Time.After(cut) && (sample.Time.Before(back) || *sample.Value == 24) {
						values = append(values, *sample.Value)
					}
				}
				return slices.Contains(values, 24)
			})
			if !slices.Equal(slices.Compact(slices.Clone(values)), []float64{21, 22, 23, 24}) || values[3] != 24 {
				t.Errorf("the history of the cut is %v", values)
			}
		})
	}
}
