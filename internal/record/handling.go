package record

import "slices"

// Class says who an alarm is for.
type Class string

// The classes of alarm.
const (
	ClassDanger      Class = "danger"
	ClassIntrusion   Class = "intrusion"
	ClassFault       Class = "fault"
	ClassMaintenance Class = "maintenance"
)

// Classes lists all classes.
func Classes() []Class { return []Class{ClassDanger, ClassIntrusion, ClassFault, ClassMaintenance} }

// Priority says how soon somebody must act on an alarm.
type Priority string

// The priorities.
const (
	PriorityUrgent Priority = "urgent"
	PriorityHigh   Priority = "high"
	PriorityNormal Priority = "normal"
	PriorityLow    Priority = "low"
)

// Priorities lists all priorities, from low to urgent.
func Priorities() []Priority {
	return []Priority{PriorityLow, PriorityNormal, PriorityHigh, PriorityUrgent}
}

// Rank orders priorities from 1 for low to 4 for urgent. It is 0 for anything else.
func (p Priority) Rank() int { return slices.Index(Priorities(), p) + 1 }

// Handling is what a site's document says about an alarm.
type Handling struct {
	Class       Class    `json:"class,omitempty"`
	Priority    Priority `json:"priority,omitempty"`
	Instruction string   `json:"instruction,omitempty"`
	Plant       string   `json:"plant,omitempty"`
	// SuppressedBy are the causes at the same site of which this alarm is a mere consequence.
	SuppressedBy []Cause `json:"suppressed_by,omitempty"`
}

// Complete fills in what is left out: the class fault, and the priority that follows from class and
// severity.
func (h Handling) Complete(severity Severity) Handling {
	if h.Class == "" {
		h.Class = ClassFault
	}
	switch {
	case h.Priority != "":
	case h.Class == ClassDanger || h.Class == ClassIntrusion:
		h.Priority = PriorityUrgent
	case h.Class == ClassMaintenance:
		h.Priority = PriorityLow
	case severity == SeverityAlarm:
		h.Priority = PriorityHigh
	default:
		h.Priority = PriorityNormal
	}
	return h
}
