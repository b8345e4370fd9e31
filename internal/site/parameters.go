package site

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
)

// Parameters are the part of a point that can be changed on its own while the site runs.
type Parameters struct {
	Scale      []float64         `json:"scale,omitempty"`
	Query      document.Duration `json:"query,omitzero"` // how often the point is polled, if not as its device says
	StaleAfter document.Duration `json:"stale_after,omitzero"`
	Limits     Limits            `json:"limits,omitzero"`
	Alarm      Alarm             `json:"alarm,omitzero"`
	Store      Store             `json:"store,omitzero"`
	Flicker    Flicker           `json:"flicker,omitzero"`
	Range      []float64         `json:"range,omitempty"` // the least and the greatest value of a command
	Feedback   Feedback          `json:"feedback,omitzero"`
	Access     Access            `json:"access,omitzero"`
	Mask       Mask              `json:"mask,omitempty"`
	Hidden     bool              `json:"hidden,omitempty"` // everything from and to the point is ignored
	Report     Report            `json:"report,omitempty"`
	Log        Log               `json:"log,omitzero"`
}

// Limits bound a point's normal range. A value is past a limit when it lies beyond it, not on it.
type Limits struct {
	AlarmLow    *float64 `json:"alarm_low,omitempty"`
	WarningLow  *float64 `json:"warning_low,omitempty"`
	WarningHigh *float64 `json:"warning_high,omitempty"`
	AlarmHigh   *float64 `json:"alarm_high,omitempty"`
	Hysteresis  float64  `json:"hysteresis,omitempty"` // how far a value must come back before it is within a limit again
}

// Limit is one of the four limits.
type Limit struct {
	Name  string
	Value *float64
}

// All returns the limits from the lowest to the highest, set or not.
func (l Limits) All() [4]Limit {
	return [4]Limit{{"alarm_low", l.AlarmLow}, {"warning_low", l.WarningLow}, {"warning_high", l.WarningHigh}, {"alarm_high", l.AlarmHigh}}
}

// Same reports whether both limits are unset, or set to the same value.
func (l Limit) Same(other Limit) bool {
	return l.Value == other.Value || l.Value != nil && other.Value != nil && *l.Value == *other.Value
}

// Alarm says when a point raises an alarm, and what kind.
type Alarm struct {
	Delay        document.Duration `json:"delay,omitzero"`     // how long a condition must last
	OffDelay     document.Duration `json:"off_delay,omitzero"` // how long it must be gone
	States       []string          `json:"states,omitempty"`
	Class        record.Class      `json:"class,omitempty"`
	Priority     record.Priority   `json:"priority,omitempty"`
	Instruction  string            `json:"instruction,omitempty"`
	SuppressedBy string            `json:"suppressed_by,omitempty"` // the address of a point, or the id of a device
}

// Store says which values go into history. The zero Store keeps every change.
type Store struct {
	Cycle           document.Duration `json:"cycle,omitzero"`             // the least time since the value last stored
	Deadband        float64           `json:"deadband,omitempty"`         // the least change from it
	DeadbandPercent float64           `json:"deadband_percent,omitempty"` // the same, as a share of it
	Large           float64           `json:"large,omitempty"`            // a change above this is stored at once
	Additive        float64           `json:"additive,omitempty"`         // smaller ones when their sum is above this
	Sync            document.Duration `json:"sync,omitzero"`              // a value is stored this often by the wall clock
	SyncOffset      document.Duration `json:"sync_offset,omitzero"`
	Reduce          Reduce            `json:"reduce,omitempty"` // what is stored for each cycle in place of its values
}

// Reduce is a way to make one value of a cycle's values.
type Reduce string

// The ways to reduce.
const (
	ReduceMin  Reduce = "min"
	ReduceMax  Reduce = "max"
	ReduceMean Reduce = "mean"
)

// Flicker says when a state changes too fast to be believed. "Cleared" is the first state, and
// "raised" any other.
type Flicker struct {
	MinRaised      document.Duration `json:"min_raised,omitzero"`
	MinCleared     document.Duration `json:"min_cleared,omitzero"`
	MinPeriod      document.Duration `json:"min_period,omitzero"`
	MaxCount       int               `json:"max_count,omitempty"` // flickers in a row that make a sensor fault; 0: no control
	KeepProcessing bool              `json:"keep_processing,omitempty"`
}

// Feedback supervises that the actual value follows the nominal.
type Feedback struct {
	Wait      document.Duration `json:"wait,omitzero"`
	Point     string            `json:"point,omitempty"` // has the actual value, if not the point itself
	Tolerance float64           `json:"tolerance,omitempty"`
}

// MaxPriority is the highest priority of a command.
const MaxPriority = 3

// Access says whose commands a point takes.
type Access struct {
	Priority int        `json:"priority,omitempty"` // FND's apr: the least priority (prd) of a person's command
	Mode     AccessMode `json:"mode,omitempty"`
}

// AccessMode is FND's val. It weighs the centre, where people command, against the site's programs.
type AccessMode string

// The access modes, in the order of their FND codes.
const (
	CentreOnly  AccessMode = "centre_only"  // programs are refused
	CentreFirst AccessMode = "centre_first" // people may hold the point against programs; the default
	SiteFirst   AccessMode = "site_first"   // people may command, but not hold
	SiteOnly    AccessMode = "site_only"    // people are refused
)

// AccessModes lists the modes in the order of their FND codes.
func AccessModes() []AccessMode { return []AccessMode{CentreOnly, CentreFirst, SiteFirst, SiteOnly} }

// Mask is FND's msk. Each level silences what the one before does, and more.
type Mask int

// The mask levels above 0, which silences nothing.
const (
	MaskValues      Mask = iota + 1 // changes of value are not stored
	MaskPlantFaults                 // plant faults and limits raise no alarm
	MaskAll                         // nor do sensor faults
)

// Report is FND's reporting flag.
type Report string

// The ways to report, in the order of their FND codes.
const (
	ReportBuffered  Report = "buffered"  // with the next batch; the default
	ReportImmediate Report = "immediate" // at once
	ReportDanger    Report = "danger"    // at once, and its alarms are of the class danger
	ReportIntrusion Report = "intrusion" // at once, and its alarms are of the class intrusion
)

// Reports lists the ways to report in the order of their FND codes.
func Reports() []Report {
	return []Report{ReportBuffered, ReportImmediate, ReportDanger, ReportIntrusion}
}

// Log is FND's logging flag: what of a point goes into the site's log.
type Log struct {
	Events  int  `json:"events,omitempty"` // 1: sensor faults; 2: plant faults and limits too; 3: changes of state too
	Actual  bool `json:"actual,omitempty"` // each change of value
	Nominal bool `json:"nominal,omitempty"`
	Limits  bool `json:"limits,omitempty"` // changes of the limits
	Codes   bool `json:"codes,omitempty"`  // changes of the unit or the states
}

// Handling returns what the document says about a point's alarms.
func (d *Document) Handling(p *Point) record.Handling {
	alarm, report := p.Parameters().Alarm, p.Parameters().Report
	h := record.Handling{Class: alarm.Class, Priority: alarm.Priority, Instruction: alarm.Instruction, Plant: d.PlantOf(p)}
	if report == ReportDanger || report == ReportIntrusion {
		h.Class = cmp.Or(h.Class, record.Class(report))
	}
	if name := alarm.SuppressedBy; name != "" && d.Device(name) != nil {
		h.SuppressedBy = []record.Cause{{Device: name}}
	} else if name != "" {
		h.SuppressedBy = []record.Cause{{Point: name}}
	}
	return h
}

// PatchParameters returns a copy of the document in which a point's parameters are changed by a patch
// in YAML or JSON; see document.Patch. The error is a *document.Error.
func (d *Document) PatchParameters(address string, patch []byte) (*Document, error) {
	i := slices.IndexFunc(d.Points, func(p Point) bool { return p.Address == address })
	if i < 0 {
		return nil, &document.Error{Problems: []document.Problem{{Message: "there is no point " + document.Quote(address)}}}
	}
	parameters, report := document.Patch(d.Points[i].Parameters(), patch)
	if parameters == nil {
		return nil, report.Err()
	}
	changed := *d
	changed.Points = slices.Clone(d.Points)
	changed.Points[i].SetParameters(*parameters)
	d.checkChange(report, &d.Points[i], &changed.Points[i], d.indexAddresses())
	if err := report.Err(); err != nil {
		return nil, err
	}
	return &changed, nil
}

// CheckChange refuses parameters that a point of the document may not be given. Addresses has the
// index of each point. The error is a *document.Error.
func (d *Document) CheckChange(old, changed *Point, addresses map[string]int) error {
	var report document.Report
	d.checkChange(&report, old, changed, addresses)
	return report.Err()
}

func (d *Document) checkChange(report *document.Report, old, changed *Point, addresses map[string]int) {
	for i, limit := range changed.Parameters().Limits.All() {
		if slices.Contains(old.ReadOnly(), limit.Name) && !limit.Same(old.Parameters().Limits.All()[i]) {
			report.Add("limits."+limit.Name, fmt.Sprintf("%s is read-only at this point", limit.Name), "change it in the site document")
		}
	}
	checker{doc: d, report: report, addresses: addresses}.forPoint(changed).checkParameters()
}

// Scaling returns the point's scale.
func (p Parameters) Scaling() point.Scale { return point.NewScale(p.Scale) }

// JSON returns the parameters as JSON.
func (p Parameters) JSON() json.RawMessage {
	data, err := json.Marshal(p)
	if err != nil {
		panic(err) // checked parameters have only finite numbers
	}
	return data
}
