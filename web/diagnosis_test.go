package web_test

import (
	"fmt"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestAnEngineerTestsADeviceAndFollowsItsLine(t *testing.T) {
	s := startSchool(t)
	device := peer.StartModbus(t, peer.TCP)
	device.Set(peer.Holding, 7, 555)
	device.Remove(peer.Holding, 90)

	test := func(rest string) servertest.Response {
		return s.Do("POST", "/sites/a/device-tests", fmt.Sprintf(`{device: {driver: modbus, connect: %q, timeout: 10s}%s}`, device.Connect, rest))
	}
	got := servertest.Decode[centre.DeviceTest](test(`, sources: ["holding:7", "holding:90"]`).Want(200, "read 1 from holding:7"))
	if !got.Answered || *got.Readings[0].Raw != 555 || got.Readings[1].Raw != nil || got.Readings[1].Reason == "" {
		t.Errorf("the test gives %+v", got)
	}
	test("").Want(200, `"answered":true`, `"readings":[]`)
	test(`, sources: [nowhere]`).Want(422, "sources[0]")

	s.PutSite("b", fmt.Sprintf(`
devices: [{id: kessel, driver: modbus, connect: %q, poll: 200ms, timeout: 10s}]
points:
  - {address: TV, kind: measurement, device: kessel, source: "holding:7"}
  - {address: TR, kind: measurement, device: kessel, source: "holding:90"}
gateways: [{protocol: modbus, listen: "tcp://127.0.0.1:0", points: {TV: "input:0"}}]`, device.Connect))
	s.AddUser("ines", auth.Engineer, "b")
	b := browsertest.Start(t, s.Base)
	b.Login("ines", servertest.Password)
	b.Open("/sites/b/devices/kessel")
	b.WaitText("#trace .sent", "unit 1: read 1 from holding:7")
	b.WaitText("#trace .received", "01 03 02 02 2B")
	b.WaitText("#faults", "TR · holding:90")
	b.Wait("#responses meter")

	device.Stop()
	b.WaitText(`[data-figure="outages"]`, "1")
	b.Wait("#line-state .alarm")
	test("").Want(200, `"answered":false`, "refused")
	b.Open("/sites/b/gateways/1")
	b.WaitText("#line-state", "Serves at tcp://127.0.0.1:")
	s.Do("GET", "/sites/b/gateways/2/diagnosis", "").Want(404)
}
