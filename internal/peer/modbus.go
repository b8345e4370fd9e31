package peer

import (
	"bufio"
	"bytes"
	_ "embed" // for the device's script
	"encoding/json"
	"fmt"
	"os/exec"
	"testing"
)

//go:embed modbus.py
var modbusScript string

const modbusPackages = "python3-pymodbus python3-serial-asyncio"

// Link is the way a Modbus device is reached.
type Link string

// The links of a Modbus device.
const (
	TCP        Link = "tcp"
	RTUOverTCP Link = "rtu+tcp"
	Serial     Link = "serial"
)

// Table is one of a Modbus device's tables, by pymodbus's name.
type Table string

// The tables of a Modbus device.
const (
	Coils    Table = "co"
	Discrete Table = "di"
	Holding  Table = "hr"
	Input    Table = "ir"
)

// Modbus is a pymodbus device with unit 1; other units are silent. All its cells exist and start at 0.
// Addresses are as on the wire, and a bit is a cell that is 0 or 1. Its methods are for the test's own
// goroutine.
type Modbus struct {
	// Connect is the device's address for a site document.
	Connect string

	tb      testing.TB
	cable   *Cable // nil unless the link is Serial
	python  *process
	orders  *json.Encoder
	answers *bufio.Scanner
	stderr  bytes.Buffer
}

type order struct {
	Verb string `json:"verb"`
	Span *span  `json:"span,omitempty"`
}

type span struct {
	Table   Table    `json:"table"`
	Address uint16   `json:"address"`
	Cells   []uint16 `json:"cells"`
}

// StartModbus returns a device that is ready to answer.
func StartModbus(tb testing.TB, link Link) *Modbus {
	tb.Helper()
	m := &Modbus{tb: tb}
	var path string
	if link == Serial {
		m.cable = NewCable(tb)
		path = m.cable.B
	}
	// Debian's packages are visible to its own interpreter only.
	cmd := exec.Command("/usr/bin/python3", "-c", modbusScript, string(link), path)
	cmd.Stderr = &m.stderr
	stdin, err := cmd.StdinPipe()
	if err != nil {
		tb.Fatal(err)
	}
	m.orders, m.answers = json.NewEncoder(stdin), lines(tb, cmd.StdoutPipe)
	m.python = start(tb, cmd, modbusPackages)

	m.Connect = fmt.Sprintf("%s://127.0.0.1:%d", link, m.ask(order{Verb: "start"})[0])
	if link == Serial {
		m.Connect = "serial://" + m.cable.A + "?baud=115200"
	}
	return m
}

// Set changes cells from an address on. It also works while the device is stopped.
func (m *Modbus) Set(table Table, address uint16, cells ...uint16) {
	m.tb.Helper()
	m.ask(order{"set", &span{table, address, cells}})
}

// Get returns count cells from an address on.
func (m *Modbus) Get(table Table, address uint16, count int) []uint16 {
	m.tb.Helper()
	return m.ask(order{"get", &span{table, address, make([]uint16, count)}})
}

// Remove makes the device refuse every request that touches a cell, until Set brings it back.
func (m *Modbus) Remove(table Table, address uint16) {
	m.tb.Helper()
	m.ask(order{"remove", &span{table, address, make([]uint16, 1)}})
}

// Stop takes the device away: its connections are closed and refused, or its serial port vanishes.
func (m *Modbus) Stop() {
	m.tb.Helper()
	m.ask(order{Verb: "stop"})
	if m.cable != nil {
		m.cable.Unplug()
	}
}

// Restart brings a stopped device back, at the same address and with the same cells.
func (m *Modbus) Restart() {
	m.tb.Helper()
	if m.cable != nil {
		m.cable.Plug()
	}
	m.ask(order{Verb: "start"})
}

func (m *Modbus) ask(o order) (answer []uint16) {
	m.tb.Helper()
	if m.orders.Encode(o) != nil || !m.answers.Scan() {
		m.python.kill()
		m.tb.Fatalf("pymodbus ended (it needs %s):\n%s", modbusPackages, &m.stderr)
	}
	if err := json.Unmarshal(m.answers.Bytes(), &answer); err != nil {
		m.tb.Fatalf("pymodbus answered %q: %v", m.answers.Text(), err)
	}
	return answer
}
