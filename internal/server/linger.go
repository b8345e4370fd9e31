package server

import (
	"io"
	"net"
	"time"
)

// lingerLimit is how long a client may go on sending a body that has been refused.
const lingerLimit = 3 * time.Second

// lingering is a listener for clients that read no answer before they have sent all of their body. Closing a
// connection with unread data resets it, and they would never learn why they were refused.
type lingering struct{ *net.TCPListener }

func (l lingering) Accept() (net.Conn, error) {
	conn, err := l.AcceptTCP()
	if err != nil {
		return nil, err
	}
	return lingerer{conn}, nil
}

type lingerer struct{ *net.TCPConn }

// CloseWrite is what net/http calls after such an answer.
func (c lingerer) CloseWrite() error {
	err := c.TCPConn.CloseWrite()
	if err == nil && c.SetReadDeadline(time.Now().Add(lingerLimit)) == nil {
		_, _ = io.Copy(io.Discard, c.TCPConn) // it ends with the client, or at the deadline
	}
	return err
}
