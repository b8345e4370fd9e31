package dnp3

import (
	"errors"
	"fmt"
	"slices"
)

// MaxFragment is the longest fragment that is taken. Stations are meant to stay within 2,048 bytes.
const MaxFragment = 16 << 10

// The transport header.
const (
	lastSegment  = 0x80
	firstSegment = 0x40
	segmentMask  = 0x3F
)

// ErrSegment says that a fragment was dropped.
var ErrSegment = errors.New("a segment of a fragment is missing")

// Link is one station's state of the link and transport layers towards another.
type Link struct {
	Local, Remote uint16
	Master        bool

	nextSegment byte
	// As the primary station: whether the other's link is reset, and the next frame count bit.
	ready bool
	count byte
	// As the secondary station.
	wasReset bool
	expected byte

	fragment    []byte // nil between two fragments
	lastSegment []byte
}

func (l *Link) frame(control byte, data []byte) Frame {
	if l.Master {
		control |= fromMaster
	}
	return Frame{control, l.Remote, l.Local, data}
}

// Frames cuts a fragment into frames of at most limit bytes, which ask for no confirmation.
func (l *Link) Frames(fragment []byte, limit int) (frames []Frame) {
	room := 250
	for frameSize(room) > max(limit, MinFrame) {
		room--
	}
	for part := range slices.Chunk(fragment, room-1) {
		frames = append(frames, l.frame(linkUnconfirmed, append([]byte{l.nextSegment}, part...)))
		l.nextSegment = (l.nextSegment + 1) & segmentMask
	}
	frames[0].Data[0] |= firstSegment
	frames[len(frames)-1].Data[0] |= lastSegment
	return frames
}

// Take handles a frame from the other station. It returns the bytes to answer with, if any, and a fragment once it
// is whole.
func (l *Link) Take(f Frame) (answer, fragment []byte, err error) {
	say := func(function byte) []byte { return l.frame(function, nil).Bytes() }
	switch function := f.function(); {
	case function&primary == 0:
	case function == linkReset:
		l.wasReset, l.expected = true, countBit
		answer = say(linkAck)
	case function == linkAskStatus:
		answer = say(linkStatus)
	case function == linkUnconfirmed:
		fragment, err = l.assemble(f.Data)
	case function != linkConfirmed && function != linkTest:
		answer = say(linkUnsupported)
	case !l.wasReset:
		answer = say(linkNack)
	case f.Control&countBit != l.expected:
		answer = say(linkAck) // a repetition: our first was lost
	default:
		answer, l.expected = say(linkAck), l.expected^countBit
		fragment, err = l.assemble(f.Data)
	}
	return answer, fragment, err
}

func (l *Link) assemble(segment []byte) (whole []byte, err error) {
	if len(segment) < 2 {
		return nil, nil
	}
	switch header := segment[0]; {
	case header&firstSegment != 0:
		if l.fragment != nil {
			err = ErrSegment
		}
		l.fragment = nil
	case l.fragment != nil && slices.Equal(segment, l.lastSegment):
		return nil, nil
	case l.fragment == nil || header&segmentMask != (l.lastSegment[0]+1)&segmentMask:
		l.fragment = nil
		return nil, ErrSegment
	case len(l.fragment)+len(segment)-1 > MaxFragment:
		l.fragment = nil
		return nil, fmt.Errorf("a fragment is longer than %d bytes", MaxFragment)
	}
	l.fragment, l.lastSegment = append(l.fragment, segment[1:]...), segment
	if segment[0]&lastSegment != 0 {
		whole, l.fragment = l.fragment, nil
	}
	return whole, err
}
