package postgres

import (
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// childAttributes makes a child run as user, if not nil, and shut down when its parent thread ends.
// In a process group of its own it misses the terminal's Ctrl-C, so lzh can finish writing first.
func childAttributes(user *syscall.Credential) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Credential: user, Setpgid: true, Pdeathsig: fastShutdown}
}

// limitSilence ends a TCP connection whose sent data stays unacknowledged. Keep-alive probes cover
// only idle connections.
func limitSilence(network, _ string, conn syscall.RawConn) error {
	if !strings.HasPrefix(network, "tcp") {
		return nil
	}
	return conn.Control(func(fd uintptr) {
		// Without the option the connection still works, and its death is noticed later.
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(silenceLimit.Milliseconds()))
	})
}
