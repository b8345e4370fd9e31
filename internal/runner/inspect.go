package runner

import (
	"context"

	"github.com/lzh-scada/lzh/internal/trace"
)

// Inspect asks for the record of a device or, if that is empty, of the document's gateway at an index.
type Inspect struct {
	Device  string `json:"device,omitempty"`
	Gateway int    `json:"gateway,omitempty"`
	// Watch has frames kept, and asks for those with a higher number than After.
	Watch bool   `json:"watch,omitempty"`
	After uint64 `json:"after,omitempty"`
}

// Inspection is the record of a device or gateway. It is empty for one that does not run.
type Inspection struct {
	Counts trace.Counts  `json:"counts"`
	Frames []trace.Frame `json:"frames,omitempty"`
}

// Inspect returns what has passed between the site and a device or a gateway's peers. It does not fail.
func (s *Site) Inspect(_ context.Context, q Inspect) (Inspection, error) {
	var recorder *trace.Recorder
	s.mu.Lock()
	if d := s.devices[q.Device]; d != nil {
		recorder = &d.trace
	} else if q.Device == "" && q.Gateway >= 0 && q.Gateway < len(s.gateways) {
		recorder = &s.gateways[q.Gateway].trace
	}
	s.mu.Unlock()
	inspection := Inspection{Counts: recorder.Counts()}
	if q.Watch {
		inspection.Frames = recorder.Watch(q.After)
	}
	return inspection, nil
}
