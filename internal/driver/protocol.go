package driver

import (
	"maps"
	"slices"
)

// Catalog holds the protocols under the names that site documents use.
type Catalog map[string]Protocol

// Drivers returns the names of the protocols that have a driver, sorted.
func (c Catalog) Drivers() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c)), func(name string) bool { return c[name].New == nil })
}

// Gateways returns the names of the protocols that have a gateway, sorted.
func (c Catalog) Gateways() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c)), func(name string) bool { return c[name].NewGateway == nil })
}

// Protocol is what lzh can do in one protocol. It has a driver, a gateway or both.
type Protocol struct {
	Title    string // such as "Modbus TCP and RTU"
	Evidence Evidence

	New    Factory
	Device Form
	// Browses and Scans say whether its drivers are Browsers and Scanners.
	Browses, Scans bool

	NewGateway GatewayFactory
	Gateway    Form

	// Describe puts a traced frame into words. The frame may be cut short, damaged or several in one.
	// toDevice says that it went from a centre to a device or a gateway.
	Describe func(frame []byte, toDevice bool) string
}

// Evidence says how well a protocol is tested.
type Evidence string

// The grades of evidence.
const (
	Peer          Evidence = "peer"           // against an independent implementation
	Specification Evidence = "specification"  // against frames written out from its tables
	PartlyAssumed Evidence = "partly assumed" // its documents leave gaps
)

// Form tells a person what to fill in for a device or a gateway.
type Form struct {
	Address string   `json:"address" doc:"An example of a device's connect or a gateway's listen"`
	Source  string   `json:"source,omitempty" doc:"An example of a point's source, or of its place in a gateway"`
	Options []Option `json:"options"`
}

// Option describes one of the Options.
type Option struct {
	Name    string   `json:"name"`
	Default string   `json:"default,omitempty"`
	Choices []string `json:"choices,omitempty"`
	Help    string   `json:"help" doc:"In English"`
}
