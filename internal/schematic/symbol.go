package schematic

import (
	"maps"
	"slices"
)

// Symbol names a kind of element.
type Symbol string

// The symbols.
const (
	Boiler        Symbol = "boiler"
	Pump          Symbol = "pump"
	Valve         Symbol = "valve"
	ThreeWayValve Symbol = "three_way_valve"
	Radiator      Symbol = "radiator"
	Tank          Symbol = "tank"
	Sensor        Symbol = "sensor"
	Meter         Symbol = "meter"
	Fan           Symbol = "fan"
	Damper        Symbol = "damper"
	Filter        Symbol = "filter"
	Coil          Symbol = "coil"
	HeatRecovery  Symbol = "heat_recovery"
	Light         Symbol = "light"
	Room          Symbol = "room"
	Panel         Symbol = "panel"

	HeatPump        Symbol = "heat_pump"
	DistrictHeating Symbol = "district_heating"
	Chiller         Symbol = "chiller"
	BufferTank      Symbol = "buffer_tank"
	HeatExchanger   Symbol = "heat_exchanger"
	CoolingCoil     Symbol = "cooling_coil"
	Humidifier      Symbol = "humidifier"
	Text            Symbol = "text"
	Link            Symbol = "link"
)

// Role is what a point means to an element.
type Role string

// The roles.
const (
	Running  Role = "running"  // runs while the point is above 0, or in any state but its first
	Position Role = "position" // from 0 to 100, or shut and open
	Fault    Role = "fault"    // is at fault while the point is in an alarm state
	Command  Role = "command"  // operates the element, and tells whether it is local or locked
	Reading  Role = "reading"  // what the element measures
	Top      Role = "top"      // the temperatures of a tank's layers
	Middle   Role = "middle"
	Bottom   Role = "bottom"
)

// Shape is what checking, layout and the editor need to know of a symbol.
type Shape struct {
	Size  Pair   `json:"size"`
	Roles []Role `json:"roles,omitempty"`
	Ports []Pair `json:"ports,omitempty"` // where pipes join it, seen from its middle
	Frame bool   `json:"frame,omitempty"` // it encloses others
	Sized bool   `json:"sized,omitempty"` // an element may have a size of its own
}

var (
	driven    = []Role{Running, Fault, Command}
	adjusted  = []Role{Position, Fault, Command}
	measured  = []Role{Reading, Fault}
	layered   = []Role{Reading, Top, Middle, Bottom, Running, Fault, Command}
	throttled = []Role{Position, Running, Fault, Command}

	inline = []Pair{{0, 0}}
	coiled = []Pair{{0, 0}, {-10, 30}, {10, 30}}
)

// corners returns ports at both sides, above and below the middle.
func corners(across, down float64) []Pair {
	return []Pair{{-across, -down}, {across, -down}, {-across, down}, {across, down}}
}

var symbols = map[Symbol]Shape{
	Boiler:          {Size: Pair{110, 150}, Roles: driven, Ports: []Pair{{50, -30}, {50, 50}, {0, 70}}},
	HeatPump:        {Size: Pair{140, 130}, Roles: driven, Ports: corners(70, 40)},
	Chiller:         {Size: Pair{140, 130}, Roles: driven, Ports: corners(70, 40)},
	DistrictHeating: {Size: Pair{140, 130}, Roles: throttled, Ports: corners(70, 40)},
	HeatExchanger:   {Size: Pair{60, 110}, Roles: []Role{Running, Fault}, Ports: corners(30, 40)},
	Pump:            {Size: Pair{44, 44}, Roles: driven, Ports: inline},
	Valve:           {Size: Pair{44, 44}, Roles: adjusted, Ports: inline},
	ThreeWayValve:   {Size: Pair{44, 44}, Roles: adjusted, Ports: inline},
	Radiator:        {Size: Pair{100, 56}, Roles: []Role{Running}, Ports: []Pair{{-50, 0}, {50, 0}}},
	Tank:            {Size: Pair{100, 190}, Roles: layered, Ports: []Pair{{-50, -35}, {-50, 35}, {0, -90}, {0, 90}, {50, -50}}},
	BufferTank:      {Size: Pair{100, 190}, Roles: layered, Ports: append(corners(50, 60), Pair{0, -90}, Pair{0, 90})},
	Sensor:          {Size: Pair{28, 28}, Roles: measured, Ports: inline},
	Meter:           {Size: Pair{48, 36}, Roles: measured, Ports: inline},
	Fan:             {Size: Pair{64, 64}, Roles: driven, Ports: inline},
	Damper:          {Size: Pair{44, 64}, Roles: adjusted, Ports: inline},
	Filter:          {Size: Pair{44, 64}, Roles: measured, Ports: inline},
	Coil:            {Size: Pair{52, 64}, Roles: adjusted, Ports: coiled},
	CoolingCoil:     {Size: Pair{52, 64}, Roles: adjusted, Ports: coiled},
	Humidifier:      {Size: Pair{52, 64}, Roles: throttled, Ports: []Pair{{0, 0}, {-10, 30}}},
	HeatRecovery:    {Size: Pair{90, 234}, Roles: adjusted, Ports: []Pair{{0, -85}, {0, 85}}},
	Light:           {Size: Pair{60, 60}, Roles: driven},
	Room:            {Size: Pair{240, 160}, Frame: true, Sized: true},
	Panel:           {Size: Pair{240, 160}, Frame: true, Sized: true},
	Text:            {Size: Pair{120, 30}, Sized: true},
	Link:            {Size: Pair{160, 44}, Sized: true},
}

// Symbols lists all symbols by name.
func Symbols() []Symbol { return slices.Sorted(maps.Keys(symbols)) }

// Shape describes the symbol. The caller must not change its lists.
func (s Symbol) Shape() Shape { return symbols[s] }

// Frame reports whether the symbol encloses others, and so lies behind them.
func (s Symbol) Frame() bool { return symbols[s].Frame }
