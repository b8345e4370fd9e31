// Package transport opens and shares the lines that devices hang on. It knows no protocol.
//
// A driver acquires its Line from Lines and makes each exchange inside Line.Do, which gives it the
// line alone for that long. The port opens on first use, and again after it has failed.
package transport

import (
	"fmt"
	"path/filepath"
	"sync"
)

// Lines hands out the lines of a process. The zero value is ready to use.
type Lines struct {
	mu sync.Mutex
	// lines keeps a line after its last user has left, with the port closed: a reply to that user may
	// still be on its way when the next one comes, and the line's Memo knows of it.
	lines map[string]*Line
	// claims has the open serial ports by their real paths, since one port may go by several names.
	claims map[string]*Line

	shares shares
}

// Acquire returns the line at an address, shared with all who name the same one. They must agree on
// its settings and on the protocol, a name such as "Modbus RTU". Acquire does no I/O. Each call that
// succeeds needs one call of Line.Release.
func (ls *Lines) Acquire(a Address, protocol string) (*Line, error) {
	return ls.acquire(a, protocol, false)
}

// AcquireAlone is Acquire for a protocol whose line has room for one user.
func (ls *Lines) AcquireAlone(a Address, protocol string) (*Line, error) {
	return ls.acquire(a, protocol, true)
}

func (ls *Lines) acquire(a Address, protocol string, alone bool) (*Line, error) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if ls.lines == nil {
		ls.lines, ls.claims = map[string]*Line{}, map[string]*Line{}
	}
	l := ls.lines[a.String()]
	if l == nil {
		l = &Line{lines: ls}
		ls.lines[a.String()] = l
	}
	switch {
	case l.users.Load() == 0:
		l.address, l.protocol, l.alone = a, protocol, alone
	case l.alone || alone:
		return nil, fmt.Errorf("a running device speaks %s on %s, and that line cannot be shared", l.protocol, a.Name)
	case l.address != a:
		return nil, fmt.Errorf("another device uses %s with %s, and this one asks for %s; all devices on a line need the same settings",
			a.Name, l.address.Settings, a.Settings)
	case l.protocol != protocol:
		return nil, fmt.Errorf("another device speaks %s on %s, and this one %s; all devices on a line need the same protocol",
			l.protocol, a.Name, protocol)
	}
	l.users.Add(1)
	return l, nil
}

// Release ends one use of the line; the last closes its port. The caller's calls of Do must have returned.
func (l *Line) Release() {
	l.lines.mu.Lock()
	defer l.lines.mu.Unlock()
	if l.users.Add(-1) == 0 {
		l.closePort()
		delete(l.lines.claims, l.claimed)
		l.claimed = ""
	}
}

// claim makes sure that no other line has the same serial port open under another name. Two lines on
// one wire would read each other's replies.
func (ls *Lines) claim(l *Line) error {
	device, err := filepath.EvalSymlinks(l.address.Name)
	if err != nil {
		return fmt.Errorf("open %s: %w", l.address.Name, err)
	}
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if other := ls.claims[device]; other != nil && other != l {
		return fmt.Errorf("%s is the same port as %s; give it one name in all devices", l.address.Name, other.address.Name)
	}
	ls.claims[device], l.claimed = l, device
	return nil
}

func (ls *Lines) unclaim(l *Line) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	delete(ls.claims, l.claimed)
	l.claimed = ""
}
