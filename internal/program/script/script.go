// Package script is FND's language of event programs: postfix text that waits for points and times,
// and writes their fields. It reads no clock and reaches a site only through a Host.
package script

import (
	"math"
	"time"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/field"
)

// Ref names a whole field of a point: never a part such as mask_msk.
type Ref struct {
	Site    string // "": the program's own
	Address string
	Field   field.Name
}

// Target is what the checker needs to know of a point.
type Target struct {
	Kind point.Kind
	// ActualWritable is set where a program may write the actual value: at an internal point.
	ActualWritable bool
}

// CanWrite reports whether a program may write a field of the point.
func (t Target) CanWrite(f field.Field) bool {
	return f.Writable && f.Of(t.Kind) && (f.Name != field.Actual || t.ActualWritable)
}

// Scope is what a script may refer to.
type Scope interface {
	// Point returns a point of another site, or with "" of the script's own. Its error is for the
	// author. A Target with Kind 0 is one that cannot be checked here, and may have any field.
	Point(site, address string) (Target, error)
	HasProgram(id string) bool
}

// Problem is a mistake in a script. Lines and columns count from 1.
type Problem struct {
	Line, Column int
	Message, Fix string
}

// Value is a field's value: a Text if the field is one, and else a Number, which is NaN for UNDEF.
type Value struct {
	Number float64
	Text   string
}

// Host is the site that a script runs in. An error of any method fails the script.
type Host interface {
	Zone() *time.Location
	Read(Ref) Value
	// Write sets a field. Of an octet, only the bits given are written, from value's bits at that place.
	Write(ref Ref, value float64, bits uint8) error
	// BeginWait is called as sp_ewarte is entered. From then on, event bits such as ch show only what
	// happens later.
	BeginWait()
	// Hide hides or shows the points whose address matches a pattern with * and ?.
	Hide(site, pattern string, hidden bool) error
	Print(text string) error
	Start(program string) error
	// Stop stops a program. With "" it is the script's own. Own tells the script that it has to end.
	Stop(program string) (own bool, err error)
	// Call starts a program. The script rests until the host runs it again, when that has ended.
	Call(program string) error
}

// State is where a machine stands.
type State string

// The states of a machine.
const (
	Waiting State = "waiting" // in sp_ewarte: to be run again when a point that it reads changes, and at Wake
	Calling State = "calling" // in sp_call
	Ended   State = "ended"
	Failed  State = "failed"
)

// Never is the Wake of a machine that waits for no time.
const Never point.Millis = math.MaxInt64

// Status is what came of running a machine.
type Status struct {
	State State
	Line  int          // where it waits, calls or failed
	Wake  point.Millis // later than the time of the run
	Error string       // why it failed
}
