package web_test

import (
	"fmt"
	"testing"

	"github.com/lzh-scada/lzh/internal/runner/runnertest"
)

func TestAProgramIsHandedToAnFNDNode(t *testing.T) {
	node := runnertest.Start(t, `{id: "0042", points: [{address: HOF, kind: switch}], gateways: [{protocol: fnd, listen: "udp://127.0.0.1:0", writable: true}]}`)
	g := startGym(t, fmt.Sprintf(`  - {address: HOF, kind: switch, device: knoten}
devices: [{id: knoten, driver: fnd, connect: %q, timeout: 30s, options: {object: "0042"}}]
programs: [{id: P, running: true, cyclic: true, steps: [{at: "06:00", point: HOF, value: EIN}]}]
`, node.Serving(0)), "/programs/P")
	g.Click("#views [value=settings]")
	g.set("#settings [name=device]", "knoten")
	g.save()
	g.WaitText("#standing", "Sent to knoten")
	want(t, "the node's programs", len(node.Document().Programs), 1)
}
