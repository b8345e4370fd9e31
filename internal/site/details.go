package site

import (
	"bytes"
	"encoding/json"
	"reflect"
	"sync"
)

// Details are the bulk of a point. Most points have none, or the same as many others, and a city has a million
// points. So a Point only refers to them, and they are replaced and never changed.
type Details struct {
	Meter Meter `json:"meter,omitzero"`
	// ReadOnly is FND's update control: what only a new site document may change.
	ReadOnly []string `json:"read_only,omitempty"`
	Parameters
}

var noDetails Details

func (p *Point) sharedDetails() *Details {
	if p.details == nil {
		return &noDetails
	}
	return p.details
}

// Meter returns what makes a counter a meter.
func (p *Point) Meter() Meter { return p.sharedDetails().Meter }

// ReadOnly returns the names of what only a new site document may change.
func (p *Point) ReadOnly() []string { return p.sharedDetails().ReadOnly }

// Parameters returns a copy of the point's parameters.
func (p *Point) Parameters() Parameters { return p.sharedDetails().Parameters }

// SharedParameters spares the copy. Other points may have the same, so they must not be changed.
func (p *Point) SharedParameters() *Parameters { return &p.sharedDetails().Parameters }

// SetParameters gives the point other parameters, and leaves all its copies as they are.
func (p *Point) SetParameters(parameters Parameters) {
	written := p.Written()
	written.Parameters = parameters
	*p = written.Point()
}

// WrittenPoint is a point as a document has it, with a field for each key.
type WrittenPoint struct {
	PointFields
	Details
}

// PointFields is a Point without its methods.
type PointFields Point

// Written returns the point with a copy of its details.
func (p *Point) Written() WrittenPoint { return WrittenPoint{PointFields(*p), *p.sharedDetails()} }

// Point undoes Point.Written.
func (w *WrittenPoint) Point() Point {
	p := Point(w.PointFields)
	if p.details = nil; !reflect.ValueOf(&w.Details).Elem().IsZero() {
		p.details = new(w.Details)
	}
	return p
}

// UnmarshalAs implements document.Packed.
func (p *Point) UnmarshalAs(read func(into any)) {
	written := writtenPoints.Get().(*WrittenPoint)
	defer writtenPoints.Put(written)
	*written = p.Written()
	read(written)
	*p = written.Point()
}

var writtenPoints = sync.Pool{New: func() any { return &WrittenPoint{} }}

// MarshalJSON writes the point as a WrittenPoint.
func (p Point) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false) // that is for the caller's encoder to decide
	err := encoder.Encode(p.Written())
	return out.Bytes(), err
}

// shareDetails has all points with equal details refer to the same.
func (d *Document) shareDetails() {
	byText := map[string]*Details{}
	for i := range d.Points {
		p := &d.Points[i]
		if p.details == nil {
			continue
		}
		text, _ := json.Marshal(p.details) // it only proposes, and DeepEqual decides
		if known := byText[string(text)]; reflect.DeepEqual(known, p.details) {
			p.details = known
		} else {
			byText[string(text)] = p.details
		}
	}
}
