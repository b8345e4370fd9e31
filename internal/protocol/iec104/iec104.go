// Package iec104 adds to the library go-iec104 what lzh needs of IEC 60870-5-104: a controlling station that
// acknowledges an event only once it is stored, local time tags, and words for traced frames.
package iec104

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/otfabric/go-iec104/apci"
	"github.com/otfabric/go-iec104/asdu"
	"github.com/otfabric/go-iec104/server"
)

// MaxAddress is the highest address of an information object.
const MaxAddress = 1<<24 - 1

// Stamp returns the time tag for a time on a clock that keeps a zone.
func Stamp(t time.Time, zone *time.Location) asdu.Timestamp {
	t = t.In(zone)
	return asdu.Timestamp{Time: t, SummerTime: t.IsDST()}
}

// Moment returns the time that a decoded tag stands for, or false if it is invalid or has no date. In the hour that a
// local clock has twice, the tag's summer time bit decides.
func Moment(tag asdu.Timestamp) (time.Time, bool) {
	if tag.Invalid || tag.Year() < 1970 {
		return time.Time{}, false
	}
	for _, other := range []time.Time{tag.Add(time.Hour), tag.Add(-time.Hour)} {
		if other.Hour() == tag.Hour() && other.IsDST() == tag.SummerTime {
			return other, true
		}
	}
	return tag.Time, true
}

// Pack puts objects into as few ASDUs as keep their order.
func Pack(cause asdu.Cause, station asdu.CommonAddr, objects []asdu.InformationObject) (packed []*asdu.ASDU) {
	const atOnce = 16 // the largest object, a float with a time tag, takes 15 of the 243 bytes
	for _, o := range objects {
		if n := len(packed) - 1; n >= 0 && packed[n].Type == asdu.TypeOf(o) && len(packed[n].Objects) < atOnce {
			packed[n].Objects = append(packed[n].Objects, o)
		} else {
			packed = append(packed, asdu.New(cause, station, o))
		}
	}
	return packed
}

// Serve runs a server until ctx ends, and closes it.
func Serve(ctx context.Context, s *server.Server, listener net.Listener) error {
	defer s.Close()
	defer context.AfterFunc(ctx, func() { _ = s.Close() })() // its only error is that of a closed listener
	if err := s.Serve(listener); !errors.Is(err, server.ErrServerClosed) {
		return err
	}
	return nil
}

// Describe puts traced frames into words. It shows a time tag as it is on the line.
func Describe(b []byte, _ bool) string {
	var parts []string
	for r := bytes.NewReader(b); r.Len() > 0; {
		f, err := apci.ReadFrame(r)
		if err != nil {
			parts = append(parts, "no whole frame: "+err.Error())
			break
		}
		parts = append(parts, f.String()+describeASDU(f.ASDU))
	}
	return strings.Join(parts, "; ")
}

func describeASDU(b []byte) string {
	const shown = 4
	if len(b) == 0 {
		return ""
	}
	a, err := asdu.Decode(b, asdu.IEC104)
	if err != nil {
		return ": " + err.Error()
	}
	text := fmt.Sprintf(": station %d, type %d, %s", a.CommonAddr, uint8(a.Type), a.Cause)
	if a.Negative {
		text += ", negative"
	}
	for i, o := range a.Objects {
		if i == shown {
			return text + " …"
		}
		if info, ok := InfoOf(o); ok {
			text += fmt.Sprintf(", [%d]=%v", o.Address(), info.Value)
			if info.Quality != asdu.QualityGood {
				text += " " + info.Quality.String()
			}
		} else if command, ok := CommandOf(o); ok {
			text += fmt.Sprintf(", [%d]=%v", o.Address(), command.Value)
			if command.Select {
				text += " select"
			}
		}
	}
	return text
}
