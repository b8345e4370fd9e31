package peer

import (
	"bufio"
	"bytes"
	_ "embed" // for the peer's script
	"encoding/json"
	"os/exec"
	"testing"
)

//go:embed bacnet.js
var bacnetScript string

// BACnetRole is what a BACnet peer does.
type BACnetRole string

// The roles of a BACnet peer.
const (
	BACnetMinimal BACnetRole = "minimal" // a device that knows ReadProperty alone
	BACnetDevice  BACnetRole = "device"  // the device 7
	BACnetClient  BACnetRole = "client"
)

// BACnet is the npm package @bacnet-js/client on 127.0.0.2. Its methods are for the test's own goroutine.
type BACnet struct {
	// Connect is its address for a site document.
	Connect string

	tb      testing.TB
	node    *process
	orders  *json.Encoder
	answers *bufio.Scanner
	stderr  bytes.Buffer
}

// BACnetObject names an object by the standard's numbers.
type BACnetObject struct {
	Type     int `json:"type"`
	Instance int `json:"instance"`
}

// BACnetOrder is something for the peer to do. A device knows the verb set; a client whoIs, read, readAll, write and
// subscribe, which is confirmed with the value 1. With heard, either lists what it has been sent.
type BACnetOrder struct {
	Verb     string       `json:"verb"`
	To       string       `json:"to"` // host:port
	Object   BACnetObject `json:"object"`
	Property int          `json:"property"`
	Tag      int          `json:"tag"`
	Value    float64      `json:"value"`
}

// StartBACnet returns a peer that is ready.
func StartBACnet(tb testing.TB, role BACnetRole) *BACnet {
	tb.Helper()
	b := &BACnet{tb: tb}
	cmd := exec.Command("node", "--input-type=commonjs", "-e", bacnetScript, string(role))
	cmd.Stderr = &b.stderr
	stdin, err := cmd.StdinPipe()
	if err != nil {
		tb.Fatal(err)
	}
	b.orders, b.answers = json.NewEncoder(stdin), lines(tb, cmd.StdoutPipe)
	b.node = start(tb, cmd, "npm")
	b.Connect = b.Do(BACnetOrder{Verb: "start"})
	return b
}

// Do carries out an order, and returns what came of it in the peer's words.
func (b *BACnet) Do(order BACnetOrder) (answer string) {
	b.tb.Helper()
	if b.orders.Encode(order) != nil || !b.answers.Scan() || json.Unmarshal(b.answers.Bytes(), &answer) != nil {
		b.node.kill()
		b.tb.Fatalf("@bacnet-js/client ended (npm ci installs it):\n%s", &b.stderr)
	}
	return answer
}

// Set gives a device's property a value of the type that a tag stands for.
func (b *BACnet) Set(object BACnetObject, property, tag int, value float64) {
	b.tb.Helper()
	b.Do(BACnetOrder{Verb: "set", Object: object, Property: property, Tag: tag, Value: value})
}

// Heard returns a line for each write, subscription, time, notification and I-Am so far.
func (b *BACnet) Heard() string {
	b.tb.Helper()
	return b.Do(BACnetOrder{Verb: "heard"})
}
