package server

import (
	"crypto/tls"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"
)

// certificate is a TLS certificate that follows its files, so that a renewal needs no restart.
type certificate struct {
	chainFile, keyFile string
	log                *slog.Logger

	mu      sync.Mutex
	current *tls.Certificate
	tried   [2]time.Time // when the files had been written, as they were last read
}

func (c *certificate) load() error {
	var written [2]time.Time
	for i, name := range []string{c.chainFile, c.keyFile} {
		if info, err := os.Stat(name); err == nil {
			written[i] = info.ModTime()
		}
	}
	if c.current != nil && written == c.tried {
		return nil
	}
	c.tried = written
	pair, err := tls.LoadX509KeyPair(c.chainFile, c.keyFile)
	if err != nil {
		return fmt.Errorf("read the TLS certificate %q and its key %q: %w", c.chainFile, c.keyFile, err)
	}
	c.current = &pair
	return nil
}

func (c *certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.load(); err != nil {
		c.log.Warn("the certificate from before stays in use", "error", err)
	}
	return c.current, nil
}
