package transport

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"
)

const (
	// MaxConnections is the most clients that Serve has at once. Further ones are hung up on.
	MaxConnections = 256
	// acceptPause is the wait after a failed accept, as when the process is out of descriptors.
	acceptPause = 100 * time.Millisecond
)

// Serve calls handle for each of the listener's clients, until ctx ends or the listener is closed. It closes a
// connection when its handler returns, and the listener and all connections before it returns itself.
func Serve(ctx context.Context, listener net.Listener, handle func(net.Conn)) {
	var clients sync.WaitGroup
	defer clients.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	for slots := make(chan struct{}, MaxConnections); ; {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(acceptPause)
			continue
		}
		select {
		case slots <- struct{}{}:
			clients.Go(func() {
				defer func() { <-slots }()
				defer conn.Close()
				defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
				handle(conn)
			})
		default:
			_ = conn.Close()
		}
	}
}
