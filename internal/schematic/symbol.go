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
)

// shape is what checking and layout need to know of a symbol.
type shape struct {
	size  Pair
	roles []Role
	frame bool // it encloses others, in a size of its own
}

var (
	driven   = []Role{Running, Fault, Command}
	adjusted = []Role{Position, Fault, Command}
	measured = []Role{Reading, Fault}
)

var symbols = map[Symbol]shape{
	Boiler:        {size: Pair{110, 150}, roles: driven},
	Pump:          {size: Pair{44, 44}, roles: driven},
	Valve:         {size: Pair{44, 44}, roles: adjusted},
	ThreeWayValve: {size: Pair{44, 44}, roles: adjusted},
	Radiator:      {size: Pair{100, 56}, roles: []Role{Running}},
	Tank:          {size: Pair{100, 190}, roles: []Role{Reading, Running, Fault, Command}},
	Sensor:        {size: Pair{28, 28}, roles: measured},
	Meter:         {size: Pair{48, 36}, roles: measured},
	Fan:           {size: Pair{64, 64}, roles: driven},
	Damper:        {size: Pair{44, 64}, roles: adjusted},
	Filter:        {size: Pair{44, 64}, roles: measured},
	Coil:          {size: Pair{52, 64}, roles: adjusted},
	HeatRecovery:  {size: Pair{90, 234}, roles: adjusted},
	Light:         {size: Pair{60, 60}, roles: driven},
	Room:          {size: Pair{240, 160}, frame: true},
	Panel:         {size: Pair{240, 160}, frame: true},
}

// Symbols lists all symbols by name.
func Symbols() []Symbol { return slices.Sorted(maps.Keys(symbols)) }

// Frame reports whether the symbol encloses others, and so lies behind them.
func (s Symbol) Frame() bool { return symbols[s].frame }
