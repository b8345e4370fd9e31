package record

import "github.com/lzh-scada/lzh/internal/point"

// Condition is a cause for alarm.
type Condition string

// The conditions. Each stands at most once for a point or device.
const (
	ConditionHigh           Condition = "high"         // above an upper limit
	ConditionLow            Condition = "low"          // below a lower limit
	ConditionPlantFault     Condition = "plant_fault"  // in an alarm state, or reporting f2
	ConditionSensorFault    Condition = "sensor_fault" // reporting f1
	ConditionDeviceLost     Condition = "device_lost"
	ConditionSiteLost       Condition = "site_lost"       // all of a site's devices, and it has several
	ConditionFeedback       Condition = "feedback"        // the actual value does not follow the nominal
	ConditionServiceDue     Condition = "service_due"     // run hours or starts have reached their threshold
	ConditionNodeLost       Condition = "node_lost"       // the site's node is overdue
	ConditionSpoolOverflow  Condition = "spool_overflow"  // the site's node has dropped records
	ConditionGuardLost      Condition = "guard_lost"      // the site's node cannot reach the guard service
	ConditionMeterExchanged Condition = "meter_exchanged" // a counter's device has another serial number
	// ConditionProgramFailed has "program:" and the program's id as its Device.
	ConditionProgramFailed Condition = "program_failed"

	// The findings of plant checks.
	ConditionHeatingAndCooling  Condition = "heating_and_cooling"
	ConditionOutsideHours       Condition = "outside_hours"
	ConditionSetpointNotReached Condition = "setpoint_not_reached"
	ConditionFrozenSensor       Condition = "frozen_sensor"
	ConditionHuntingValve       Condition = "hunting_valve"
	ConditionNightFlow          Condition = "night_flow"
	ConditionShortCycling       Condition = "short_cycling"
)

// Severity is how bad a standing condition is. The empty Severity means that it does not stand.
type Severity string

// The severities.
const (
	SeverityWarning Severity = "warning"
	SeverityAlarm   Severity = "alarm"
)

// Rank orders severities; a worse one has the higher rank.
func (s Severity) Rank() int {
	switch s {
	case SeverityWarning:
		return 1
	case SeverityAlarm:
		return 2
	default:
		return 0
	}
}

// Cause identifies a condition within a site. At most one of Point and Device is set.
type Cause struct {
	Point     string    `json:"point,omitempty"`
	Device    string    `json:"device,omitempty"`
	Condition Condition `json:"condition"`
}

// Facts describe a condition as it was found. Pages make a sentence of them in the reader's language.
type Facts struct {
	Subject string   `json:"subject,omitempty"` // the point's text or the device's id
	Value   *float64 `json:"value,omitempty"`
	Limit   *float64 `json:"limit,omitempty"`
	Unit    string   `json:"unit,omitempty"`
	State   string   `json:"state,omitempty"`
	Detail  string   `json:"detail,omitempty"` // the driver's own words, in English

	// A plant check's finding shows in the trend of Points from Since on.
	Points []string     `json:"points,omitempty"`
	Since  point.Millis `json:"since,omitempty"`
}

// Alarm says that a condition stands at a severity from now on, or no longer stands.
type Alarm struct {
	Cause
	Time     point.Millis `json:"time"`
	Severity Severity     `json:"severity,omitempty"`
	Facts    Facts        `json:"facts"`
	Handling Handling     `json:"handling,omitzero"` // of a condition that stands
}
